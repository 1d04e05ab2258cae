# Takes a node out of the cluster when it is full, or holds the other nodes' writes up. It leaves in good order, which
# shrinks the quorum with it, so that this never costs the primary component. It rejoins as soon as it can.
source ./session.sh
source ./verdict.sh

STALL_SECONDS=6
STALL_SINCE='' STALL_POSITION='' STALL_WORK='' FULL_SINCE=''

# Sets STALLED to the seconds for which this node has asked the others to wait, while it committed nothing.
measure_stall() {
  if [[ ${STATUS[wsrep_flow_control_requested]-} != true || ${STATUS[wsrep_last_committed]} != "$STALL_POSITION" ]]; then
    STALL_SINCE=$NOW STALL_POSITION=${STATUS[wsrep_last_committed]} STALL_WORK=${STATUS[Innodb_buffer_pool_read_requests]}
  fi
  STALLED=$((NOW - STALL_SINCE))
}

# A schema change or a large transaction holds the others up too, but it is work that every node has to do.
is_at_work() {
  local waiting changing
  ask "SELECT IFNULL(SUM(state LIKE 'Waiting for%lock'), 0), IFNULL(SUM(info RLIKE '(?i)alter|create|drop|optimize|rename|truncate'), 0)
    FROM information_schema.processlist WHERE user = 'system user'" || return 0
  read -r waiting changing <<<"$ANSWER"
  ((waiting == 0)) && ((changing > 0 || STATUS[Innodb_buffer_pool_read_requests] - STALL_WORK > 100))
}

take_out() {
  printf 'Leaving the cluster: %s\n' "$1"
  printf '%s\n' "$1" >"$WATCH_DIR/taken-out"
  systemctl try-restart --no-block galerakit-mariadb.service
  STALL_POSITION='' FULL_SINCE=''
}

# For a node in the primary component. Reads FULL, DATA_NODES and STATUS.
consider_leaving() {
  # Nodes that are in the same trouble go one after the other, so that the last one finds itself alone, and stays.
  local turn=$((2 * ${STATUS[wsrep_local_index]}))
  measure_stall
  if [[ -n $FULL ]]; then : "${FULL_SINCE:=$NOW}"; else FULL_SINCE=''; fi
  ((DATA_NODES > 1)) || return 0
  if [[ -n $FULL ]]; then
    # The only other node may still be receiving its data from this one. If it writes, it has them.
    if ((NOW - FULL_SINCE > turn && (STALLED > 0 || (DATA_NODES > 2 && ${STATUS[wsrep_local_state]} == 4)))); then
      take_out "its ${FULL//$'\n'/ and } volume is full"
    fi
  elif ((STALLED >= STALL_SECONDS + turn)); then
    if is_at_work; then STALL_POSITION=''; else take_out "it held the other nodes' writes up for $STALLED s"; fi
  fi
}
