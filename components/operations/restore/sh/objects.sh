# One database or table: from the scratch instance, into the cluster's writer.
# shellcheck disable=SC2153 # set by the caller
source ./scratch.sh

# Names are quoted for SQL by the caller: the queries, CONDITION and PREPARE arrive whole.

# A view's definer may have no rights in another database.
views_for_destination() {
  if $RENAMED; then sed '\|^/\*!50013 DEFINER=|s| SQL SECURITY DEFINER \*/$| SQL SECURITY INVOKER */|'; else cat; fi
}

# dump_object DATABASE [OPTION...]: SQL that names no database, so that it loads into any.
dump_object() {
  local special tables table options=("${@:2}") whole=(--routines)
  # Under another name, triggers and events would go on changing the original's tables.
  if $RENAMED; then options+=(--skip-triggers); else whole+=(--events); fi
  special=$(special_tables "$CONDITION")
  if [[ -z $special && -z $TABLE ]]; then
    dump_with_views "$CONDITION" "${options[@]}" "${whole[@]}" -- "$1"
  elif [[ -z $special ]]; then
    dump "${options[@]}" -- "$1" "$TABLE"
  else
    [[ -n $TABLE ]] || dump_with_views "$CONDITION" "${options[@]}" "${whole[@]}" --no-data --skip-dump-history --skip-triggers -- "$1"
    tables=$(sql "SELECT $TABLE_KEY FROM information_schema.tables WHERE $CONDITION AND ($HAS_ROWS OR ${#TABLE} > 0)")
    for table in $tables; do dump_table "$table" "$special" "${options[@]}"; done
  fi | views_for_destination | zstd -q -T0
}

ask_scratch() {
  attach_scratch
  temporary_sql "$QUERY"
}

export_object() {
  attach_scratch
  SOCKET=$WORK/server/socket
  [[ -n $(sql "$QUERY") ]] || die "the restored data has no $TITLE at that point. Check the name, or choose an earlier point."
  fact events "$(sql "$EVENT_QUERY")"
  dump_object "$DATABASE" >"$WORK/object.sql.zst"
  fact collation "$(sql "$COLLATION_QUERY")"
}

send_object() {
  attach_scratch
  cat "$WORK/object.sql.zst"
}

inspect_writer() {
  fact exists "$(sql "$QUERY")"
  fact readOnly "$(sql 'SELECT @@read_only + 0')"
}

send_old_object() {
  RENAMED=false dump_object "$DESTINATION" --single-transaction
}

keep_old_object() {
  load_settings
  need_volume
  umask 077
  FILE=$BACKUP_DIR/aside/$(id_of "$EPOCHSECONDS")-$FILE_LABEL.sql.zst
  mkdir -p "${FILE%/*}"
  trap 'rm -f "$FILE~"' EXIT
  { cat >"$FILE~" && zstd -qt <"$FILE~"; } || die "the present $TITLE could not be kept aside. If there is no room, pass --discard-old."
  sync "$FILE~"
  mv "$FILE~" "$FILE"
  fact file "$FILE"
}

# A BLOB is twice its size in a dump. A session keeps the packet limit that it began with, so the load's own session
# puts the server's back at once.
load_object() {
  RESET_LIMIT="SET max_statement_time=0, autocommit=1, GLOBAL max_allowed_packet=$(sql 'SELECT @@max_allowed_packet')"
  trap 'sql "$RESET_LIMIT"' EXIT
  sql 'SET GLOBAL max_allowed_packet=1024*1024*1024'
  { printf '%s\n' "$PREPARE" && zstd -dc; } |
    mariadb --no-defaults --socket="$SOCKET" --user=root --skip-ssl --binary-mode --skip-print-query-on-error \
      --default-character-set=utf8mb4 --max-allowed-packet=1G --init-command="$RESET_LIMIT"
}
