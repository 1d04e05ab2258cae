# The small actions of which operations on a running replica are made.
source ./aside.sh
source ./follow.sh
source ./server.sh

# Holds the replica's lock until its input ends or falls silent, so an operation that is killed or cut off frees it.
hold_lock() {
  exec 9>"$LOCK_FILE"
  flock --wait 10 9 || die "another operation is at work on this replica. Try again when it has ended."
  echo locked
  while read -r -t 120; do :; done
}

run_sql() {
  local_sql "$STATEMENTS"
}

configure_connections() {
  run_sql
  keep_as_good plan.json passwords.json
}

attach() {
  run_sql
  find "$BINLOG_DIR" -name 'binlog.[0-9]*[0-9]' -empty -delete
  rm -f "$INIT_FILE" "$UNATTACHED_FILE"
  sync "$DATA_DIR"
}

mark_paused() {
  put_file "$PAUSED_FILE" 644 "$MARK"
  sync "$DATA_DIR"
}

clear_paused() {
  rm -f "$PAUSED_FILE"
}

mark_skipped() {
  printf '%s\n' "$MARK" >>"$SKIPPED_FILE"
}

mark_filtered() {
  touch "$FILTERED_FILE"
}

mark_diverged() {
  add_mark "$DIVERGED_FILE" "$MARK"
}

mark_clear() {
  add_mark "$CLEAR_FILE" "$MARK"
}

# A promoted replica's history is the one that counts. What it archived until now keeps its marks.
accept_divergence() {
  [[ -s $DIVERGED_FILE ]] || return 0
  [[ ! -x $PROGRAM_DIR/backup ]] || "$PROGRAM_DIR/backup" archive </dev/null &>/dev/null || true
  add_mark "$CLEAR_FILE" "$(cut -d ' ' -f 1 "$DIVERGED_FILE")"
  rm "$DIVERGED_FILE"
}

keep_relay_logs() {
  keep_logs relay "$(aside_name)"
}

mark_promoted() {
  put_file "$PROMOTED_FILE" 644 "$MARK"
  sync "$DATA_DIR"
}
