# What a node's watch last found, for the programs that place the endpoint and for `galerakit status`.
# shellcheck disable=SC2034 # read by the scripts that include this one
source ../../host/lib.sh

WATCH_UNIT=galerakit-node-watch.service
WATCH_DIR=/run/galerakit-node-watch
# Exists from when a node has fetched changes that it missed, until `pulumi up` reaches it again.
MISSED_FILE=$STATE_DIR/deferred/missed
# InnoDB grows a file by several MiB at once, so a volume is full before its last byte is gone.
FULL_BYTES=$((32 * 1024 * 1024))
ROOM_TO_JOIN_BYTES=$((2 * FULL_BYTES))
STATUS_QUERY="SHOW GLOBAL STATUS WHERE Variable_name LIKE 'wsrep\_%' OR Variable_name IN ('Threads_connected', 'Innodb_data_reads');
  SHOW GLOBAL VARIABLES WHERE Variable_name IN ('version', 'gtid_binlog_pos', 'max_connections', 'wsrep_mode', 'wsrep_reject_queries', 'read_only', 'wsrep_sst_method')"

# Sets NOW from a clock that never jumps.
read_clock() {
  IFS=. read -r NOW _ </proc/uptime
}

# Sets VERDICT, and VERDICT_SECONDS to how long it has held. VERDICT is empty if the watch does not run, and else:
#   ready    Synced and able to write
#   reserve  may serve if no node is ready: it feeds a state transfer, was desynced or made read-only, or is full while no other is the writer
#   stale    locked, stuck or far behind: it may keep the endpoint, but not take it
#   full     a volume has no room
#   frozen   the server runs, but does not answer
#   out      stopped, starting, or outside the primary component
read_verdict() {
  local since=0 until=0
  VERDICT=''
  read_clock
  [[ ! -e $WATCH_DIR/verdict ]] || read -r VERDICT since until <"$WATCH_DIR/verdict" || true
  ((NOW < ${until:-0})) || VERDICT=''
  VERDICT_SECONDS=$((NOW - ${since:-0}))
}

# full_volumes BYTES: the names of the volumes that the server must write to, and that have less room than this.
full_volumes() {
  local blocks size inodes free_inodes folder
  while read -r blocks size inodes free_inodes folder; do
    # Some file systems have no fixed number of inodes, and report none.
    if ((blocks * size < $1 || (inodes > 0 && free_inodes == 0))); then
      folder=${folder%/*}
      printf '%s\n' "${folder##*/}"
    fi
  done < <(stat -f -c '%a %S %c %d %n' "$DATA_DIR" "$BINLOG_DIR" 2>/dev/null)
}
