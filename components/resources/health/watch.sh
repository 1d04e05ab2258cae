# The program behind galerakit-node-watch.service. Once a second it judges whether its node can take writes, publishes
# that verdict, and does what cannot wait for a person.
source ./session.sh
source ./verdict.sh
source ./take-out.sh
source ./vip-sessions.sh
source ./donor.sh
source ./deferred.sh
source ./refusals.sh

# Longer than a round can take with a frozen server, so that a verdict lapses only when this program has stopped.
VERDICT_LIFE_SECONDS=15
# Flow control keeps a Synced node's queue far below this many transactions.
STALE_QUEUE=1000
# A full node gives the endpoint up for the first seconds of each period. If no other takes it, it is the last
# choice in between, so that reads go on when all nodes are full.
FULL_PERIOD_SECONDS=120 FULL_YIELD_SECONDS=10
declare -A STATUS=()
VERDICT='' SINCE=0 FULL_START=''

read_status() {
  local name value
  ask "$STATUS_QUERY" || return 1
  # For `galerakit status`, when it finds no free connection.
  printf '%s\n' "$ANSWER" >"$WATCH_DIR/status~"
  mv -f "$WATCH_DIR/status~" "$WATCH_DIR/status"
  STATUS=()
  while IFS=$'\t' read -r name value; do STATUS[$name]=$value; done <<<"$ANSWER"
  # shellcheck disable=SC2034 # read by the scripts that this one includes
  GTID=${STATUS[gtid_binlog_pos]-}
  # An arbitrator has no address.
  value=${STATUS[wsrep_incoming_addresses]-}
  value=${value//[^:]/}
  DATA_NODES=${#value}
}

is_in_primary() {
  [[ ${STATUS[wsrep_cluster_status]-} == Primary && ${STATUS[wsrep_ready]-} == ON ]]
}

# It changes no row, but needs the lock that every write needs.
is_locked() {
  ! ask 'SET STATEMENT lock_wait_timeout=0 FOR DELETE FROM mysql.gtid_slave_pos WHERE 0'
}

# Sets FOUND for a node in the primary component.
judge_member() {
  if [[ -n $FULL ]]; then : "${FULL_START:=$NOW}"; else FULL_START=''; fi
  if [[ ${STATUS[wsrep_local_state]} != [24] || ${STATUS[wsrep_reject_queries]} != NONE || -e $WATCH_DIR/leaving ]]; then
    FOUND=out
  elif [[ -n $FULL ]]; then
    FOUND=reserve
    if ((DATA_NODES > 1 && (NOW - FULL_START) % FULL_PERIOD_SECONDS < FULL_YIELD_SECONDS)) || has_other_writer; then FOUND=full; fi
  elif ((STALLED > 0 || STATUS[wsrep_local_recv_queue] > STALE_QUEUE)); then
    FOUND=stale
  elif [[ ${STATUS[wsrep_local_state]} == 4 ]]; then
    FOUND=ready
    [[ ${STATUS[read_only]} == OFF || -e $FENCE_FILE ]] || FOUND=reserve
  elif is_locked; then
    FOUND=stale
  else
    FOUND=reserve
  fi
}

publish() {
  read_clock
  # Only a member can hold the others up.
  [[ $1 != out ]] || ANSWERED_AT=''
  if [[ $1 != "$VERDICT" ]]; then
    printf 'This node is now: %s\n' "$1"
    VERDICT=$1 SINCE=$NOW
    [[ $1 != ready ]] || rm -f "$WATCH_DIR/taken-out"
  fi
  printf '%s %s %s\n' "$VERDICT" "$SINCE" $((NOW + VERDICT_LIFE_SECONDS)) >"$WATCH_DIR/verdict~"
  mv -f "$WATCH_DIR/verdict~" "$WATCH_DIR/verdict"
}

take_round() {
  if ! read_status; then
    case $ASK_ERROR in
      late)
        publish frozen
        consider_killing
        ;;
      # Too many connections, or too much load. A move of the endpoint would only take that along.
      'ERROR 1040 '* | 'ERROR 1205 '* | 'ERROR 1317 '* | 'ERROR 1969 '*) publish "${VERDICT:-reserve}" ;;
      *) publish out ;;
    esac
    return 0
  fi
  guard_state_transfer
  if is_in_primary; then
    read_clock
    FULL=$(full_volumes "$FULL_BYTES")
    measure_stall
    judge_member
    publish "$FOUND"
    note_refusals
    close_stray_sessions
    consider_leaving
    fetch_deferred
  else
    publish out
    retry_rejoining
  fi
}

# A session that has ended must fail the write to it, and not end this program.
trap '' PIPE
# A restart of this program changes nothing about the node.
read_verdict
while true; do
  take_round
  finish_leaving
  sleep 1
done
