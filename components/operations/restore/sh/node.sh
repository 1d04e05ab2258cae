# What a restore of the whole cluster does on a node.
source ../../../resources/galera/control.sh

INCOMING=$DATA_DIR.restored

used_bytes() {
  local usage
  usage=$(du -scB1 "$@" 2>/dev/null | tail -n 1) || true
  printf '%s' "${usage%%$'\t'*}"
}

free_bytes() {
  printf '%s' $(($(stat -f -c '%a * %S' "$1")))
}

drop_received() {
  rm -rf "$INCOMING"
}

measure() {
  [[ -d $DATA_DIR && -d $BINLOG_DIR ]] || die "a volume under $VOLUME_ROOT is not mounted."
  drop_received
  fact free "$(free_bytes "$DATA_DIR")"
  fact used "$(used_bytes "$DATA_DIR")"
  fact overhead "$(used_bytes "$DATA_DIR"/{ib_logfile0,galera.cache})"
  fact series "$(server_series)"
}

receive() {
  drop_received
  trap drop_received EXIT
  install -d -m 750 "$INCOMING"
  zstd -dc | tar -C "$INCOMING" --no-same-owner -xf -
  chown -R mysql:mysql "$INCOMING"
  chmod 750 "$INCOMING"
  sync --file-system "$INCOMING"
  trap - EXIT
}

# The fence keeps clients from writing until the restore is complete, even if it is interrupted.
fence_and_stop() {
  put_file "$FENCE_FILE" 644 "A restore is under way. If it was interrupted, run it again."
  stop
}

clear_data() {
  local aside logs
  if $KEEP_OLD; then
    aside=$(move_data_aside)
    rm -f "$aside/galera.cache"
    fact aside "$aside"
    # Logs that are kept aside never expire, and the new ones will grow to the same size.
    logs=$BINLOG_DIR.${aside##*.}
    if (($(free_bytes "$logs") >= 3 * $(used_bytes "$logs"))); then fact logs "$logs"; else rm -rf "$logs"; fi
  else
    find "$DATA_DIR" "$BINLOG_DIR" -mindepth 1 -delete
  fi
}

install_data() {
  mv -T "$INCOMING" "$DATA_DIR"
  ! command -v restorecon >/dev/null || restorecon -R "$DATA_DIR"
}

has_one_log() {
  local current
  current=$(sql 'SHOW MASTER STATUS')
  sql "PURGE BINARY LOGS TO '${current%%$'\t'*}'"
  [[ $(sql 'SHOW BINARY LOGS') != *$'\n'* ]]
}

# The transactions after the restored point had GTIDs too. If new ones took the same, a replica or an archive of the old
# history would fit the new one unnoticed. So the sequence jumps, and the logs before the jump go.
begin_history() {
  sql "CREATE DATABASE IF NOT EXISTS galerakit;
    CREATE TABLE IF NOT EXISTS galerakit.restores (first_sequence BIGINT UNSIGNED PRIMARY KEY, restored DATETIME NOT NULL,
      backup VARCHAR(16) NOT NULL, position TEXT NOT NULL) ENGINE=InnoDB;
    SET wsrep_gtid_seq_no = $SEQUENCE;
    REPLACE INTO galerakit.restores VALUES ($SEQUENCE, UTC_TIMESTAMP(), '$BACKUP_ID', '$POSITION');
    FLUSH LOCAL BINARY LOGS"
  [[ $(sql 'SELECT @@gtid_binlog_pos'), == *-"$SEQUENCE",* ]] || die "the GTID sequence did not move to $SEQUENCE."
  wait_until 60 has_one_log || die "the binary logs from before GTID sequence $SEQUENCE could not be purged."
}

lift_fence() {
  rm -f "$FENCE_FILE"
}

# The fence switched the event scheduler off.
unfence() {
  local events
  lift_fence
  sql 'SET GLOBAL read_only = OFF'
  events=$(mariadbd --defaults-file="$SERVER_CONFIG" --print-defaults)
  [[ ! ${events,,} =~ --event[-_]scheduler(=on|=1|=true)?\  ]] || sql 'SET GLOBAL event_scheduler = ON'
}
