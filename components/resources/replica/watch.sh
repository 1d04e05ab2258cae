# MariaDB reconnects by itself after a network error, but gives up for good when a source answers with an error. This
# service then reconnects it, where that is safe. It also marks the replica when the cluster's history has forked.
source ./connections.sh
source ./follow.sh

ROUND_SECONDS=3
PATIENCE_SECONDS=20
RETRY_SECONDS=60
declare -A FIRST_SEEN=() RETRIED=()
RECEIVED='' REPORTED=''

# is_due ERROR: one that lasts is retried only once a minute.
is_due() {
  local key="error $1"
  : "${FIRST_SEEN[$key]:=$SECONDS}"
  local first=${FIRST_SEEN[$key]} last=${RETRIED[$key]-0}
  ((SECONDS - first <= PATIENCE_SECONDS || SECONDS - last >= RETRY_SECONDS)) || return 1
  RETRIED[$key]=$SECONDS
}

# reconnect FOLLOWS_CLUSTER
reconnect() {
  local number error name broken
  [[ ! -e $PAUSED_FILE && ! -e $PROMOTED_FILE ]] || return 0
  broken=$(broken_connections) || return 0
  if [[ -z $broken ]]; then
    FIRST_SEEN=() RETRIED=()
    return 0
  fi
  while IFS=$'\t' read -r number error name; do
    # follow_cluster decides on those.
    if $1 && [[ $name == "$SOURCE_CONNECTION" && $number == 1236 ]]; then continue; fi
    # A source that is behind may have lost transactions. It will give their numbers to others, and then accept us.
    [[ $error != *"not in the master's binlog"* ]] || continue
    if [[ ! $name =~ ^[a-z0-9_]*$ ]] || ! is_due "$error"; then continue; fi
    echo "Reconnecting after: $error"
    local_sql "START SLAVE '$name' IO_THREAD" || true
  done <<<"$broken"
}

# The marks reach the backups' catalogue and the off-site copy now, and not at cron's next run. The job has a unit of its
# own, so that it outlives this service.
report_divergence() {
  [[ $(contents "$DIVERGED_FILE") != "$REPORTED" ]] || return 0
  REPORTED=$(contents "$DIVERGED_FILE")
  [[ -n $REPORTED ]] || return 0
  echo "This replica has diverged from the cluster, and needs a reseed: $REPORTED"
  [[ ! -x $PROGRAM_DIR/backup ]] || systemd-run --quiet --collect "$PROGRAM_DIR/backup" between || true
}

watch_cluster() {
  note_forks
  if read_link; then
    if [[ $(received_position) != "$RECEIVED" ]]; then RECEIVED=$(received_position) RECEIVED_SINCE=$EPOCHSECONDS; fi
    # An operation that holds the lock does this itself.
    if is_on_detour || { is_refused && is_due "${LINK[Last_IO_Error]}"; }; then
      if flock -n 8; then follow_cluster; fi 8>"$LOCK_FILE"
    fi
  fi
  report_divergence
}

# The error log wakes it early.
watch_connections() {
  local status
  while true; do
    if load_source; then
      watch_cluster
      reconnect true
    else
      reconnect false
    fi </dev/null
    status=0
    sleep 0.5
    read -r -t "$ROUND_SECONDS" || status=$?
    ((status == 0 || status > 128)) || die "cannot follow $LOG_DIR/error.log."
  done < <(tail -n 0 -F "$LOG_DIR/error.log" 2>/dev/null | grep -a --line-buffered 'Slave I/O thread exiting')
}
