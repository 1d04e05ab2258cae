# Takes a node out of the cluster when it is full, or holds the other nodes' writes up. It leaves in good order, which
# shrinks the quorum with it, and is killed only if the others are a majority without it. It rejoins as soon as it can.
source ./session.sh
source ./verdict.sh

SERVER_UNIT=galerakit-mariadb.service
STALL_SECONDS=4
LEAVE_SECONDS=2
SHUTDOWN_SECONDS=20
STALL_SINCE=0 STALL_POSITION='' STALL_READS=0 STALL_TICKS=0 FULL_SINCE='' ANSWERED_AT='' ANSWERED_TICKS=0 TURN=0

# Nodes in the same trouble go one after the other, so that the last one finds itself alone, and stays.
find_turn() {
  # shellcheck disable=SC2153 # the watch's own
  local before=${STATUS[wsrep_cluster_address]},
  before=${before%%[/,]"${STATUS[wsrep_node_address]}",*}
  [[ $before == gcomm:/ ]] || before+=,
  before=${before//[^,]/}
  TURN=$((3 * ${#before} / 2))
}

# Sets PEERS to the number of members that the server talks to now, and DATA_PEERS to those of them that hold data. Its
# status will not do: a node that is stuck does not learn that another has left.
count_peers() {
  PEERS=$(ss -4Htnp state established '( sport = :4567 or dport = :4567 )' |
    awk '/users:/ { sub(/:.*/, "", $4); seen[$4] } END { for (peer in seen) count++; print count + 0 }')
  DATA_PEERS=$((PEERS - (${STATUS[wsrep_cluster_size]:-0} - ${DATA_NODES:-0})))
}

# Sets TICKS to the processor time that the server has used, in hundredths of a second.
read_ticks() {
  local pid fields
  TICKS=0
  { read -r pid </run/mysqld/mysqld.pid && read -ra fields <"/proc/$pid/stat"; } 2>/dev/null || return 0
  TICKS=$((fields[13] + fields[14]))
}

# is_busy SINCE TICKS_THEN: a server that is stuck uses far less than a twentieth of a processor.
is_busy() {
  ((TICKS - $2 >= 5 * (NOW - $1)))
}

# Sets STALLED to the seconds for which this node has asked the others to wait, while it committed nothing.
measure_stall() {
  if [[ ${STATUS[wsrep_flow_control_requested]-} != true || ${STATUS[wsrep_last_committed]} != "$STALL_POSITION" ]]; then
    STALL_SINCE=$NOW STALL_POSITION=${STATUS[wsrep_last_committed]} STALL_READS=${STATUS[Innodb_data_reads]} STALL_TICKS=$TICKS
  fi
  STALLED=$((NOW - STALL_SINCE))
}

# A schema change or a large transaction holds the others up too, but it is work that every node has to do.
is_at_work() {
  local waiting changing reads=${STATUS[Innodb_data_reads]}
  ask "SELECT IFNULL(SUM(state LIKE 'Waiting for%lock'), 0), IFNULL(SUM(info RLIKE '(?i)alter|create|drop|optimize|rename|truncate'), 0)
    FROM information_schema.processlist WHERE user = 'system user'" || return 0
  read -r waiting changing <<<"$ANSWER"
  ((waiting == 0)) && { ((changing > 0 || reads - STALL_READS > STALLED)) || is_busy "$STALL_SINCE" "$STALL_TICKS"; }
}

# take_out REASON DATA_PEERS: only if at least that many other nodes stay.
take_out() {
  [[ ! -e $WATCH_DIR/leaving ]] || return 0
  count_peers
  ((DATA_PEERS >= $2)) || return 0
  printf 'Leaving the cluster: %s\n' "$1"
  printf '%s\n' "$1" >"$WATCH_DIR/taken-out"
  printf '%s\n' "$NOW" >"$WATCH_DIR/leaving"
  systemctl try-restart --no-block "$SERVER_UNIT"
  STALL_POSITION='' FULL_SINCE='' ANSWERED_AT=''
}

# For a node in the primary component. Reads FULL, DATA_NODES and STATUS.
consider_leaving() {
  find_turn
  read_ticks
  measure_stall
  ANSWERED_AT=$NOW ANSWERED_TICKS=$TICKS
  if [[ -n $FULL ]]; then
    ((NOW - ${FULL_SINCE:=$NOW} > TURN)) || return 0
    # A single other node may still be receiving its data from this one. If it writes, it has them.
    if ((STALLED > 0)); then
      take_out "its ${FULL//$'\n'/ and } volume is full" 1
    elif [[ ${STATUS[wsrep_local_state]} == 4 ]]; then
      take_out "its ${FULL//$'\n'/ and } volume is full" 2
    fi
  else
    FULL_SINCE=''
    ((STALLED >= STALL_SECONDS + TURN)) || return 0
    if is_at_work; then STALL_POSITION=''; else take_out "it held the other nodes' writes up for $STALLED s" 1; fi
  fi
}

# For a server that does not answer. The others drop one that is silent to them too, but wait for ever for one that is
# not.
consider_leaving_frozen() {
  [[ -n $ANSWERED_AT ]] && ((NOW - ANSWERED_AT >= STALL_SECONDS + TURN)) || return 0
  read_ticks
  ! is_busy "$ANSWERED_AT" "$ANSWERED_TICKS" || return 0
  take_out "it held the other nodes' writes up, and did not answer" 1
}

# A server with a commit stuck in it may never finish its shutdown, or not even begin it. It recovers as after a crash.
finish_leaving() {
  local seconds
  [[ -e $WATCH_DIR/leaving ]] || return 0
  seconds=$((NOW - $(<"$WATCH_DIR/leaving")))
  ((seconds >= LEAVE_SECONDS)) || return 0
  if [[ $(systemctl show --property=SubState --value "$SERVER_UNIT") != stop* ]]; then
    rm "$WATCH_DIR/leaving"
    return 0
  fi
  if [[ -n $(ss -Hltn sport = :4567) ]]; then
    count_peers
    ((2 * PEERS > ${STATUS[wsrep_cluster_size]:-999})) || return 0
  elif ((seconds < SHUTDOWN_SECONDS)); then
    return 0
  fi
  echo 'The server does not end. Killing it.'
  systemctl kill --signal=KILL "$SERVER_UNIT" || true
}
