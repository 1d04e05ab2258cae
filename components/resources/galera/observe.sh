# Reads a node's facts. Changes nothing.
source ../../host/facts.sh
source ./common.sh
source ./exclusions.sh
source ../health/verdict.sh

is_writer() {
  [[ -x $PROGRAM_DIR/writer ]] && "$PROGRAM_DIR/writer" is &>/dev/null || return 1
}

observe() {
  fact unit "$(systemctl show --property=SubState --value "$UNIT")"
  flag_fact hasData has_data
  flag_fact hasVolume test -e "$VOLUME_CLUSTER_FILE"
  flag_fact isNew test -e "$NEW_MARKER"
  flag_fact fenced test -e "$FENCE_FILE"
  fact grastate "$(contents "$GRASTATE")"
  fact exclusions "$(contents "$EXCLUSIONS")"
  fact config "$(contents "$SERVER_CONFIG")"
  fact nextConfig "$(contents "$NEXT_CONFIG")"
  fact goodConfig "$(contents "$GOOD_CONFIG")"
  flag_fact writer is_writer
  flag_fact refusesLocalWrites test -e "$REFUSAL_MARKER"
  fact full "$(full_volumes "$FULL_BYTES")"
  fact tooFullToJoin "$(full_volumes "$ROOM_TO_JOIN_BYTES")"
  fact takenOut "$(contents "$WATCH_DIR/taken-out")"
  flag_fact missedUp test -e "$MISSED_FILE"
  read_verdict
  fact verdict "$VERDICT $VERDICT_SECONDS"
  observe_server
}

observe_server() {
  local said
  # The client's own limit ends at the login. This one also covers a server that freezes after it.
  export -f sql && export SOCKET
  # shellcheck disable=SC2016 # expanded by the inner shell
  if said=$(timeout 8 bash -c 'sql "$0"' "$STATUS_QUERY" 2>&1); then
    fact login answered
    printf '%s\n' "$said"
    # A node outside the primary component answers SHOW, and refuses this.
    sql "SET wsrep_sync_wait=0, max_statement_time=5;
      SELECT 'member', CONCAT(node_name, ' ', node_incoming_address) FROM mysql.wsrep_cluster_members" 2>/dev/null || true
  elif [[ $said == *'ERROR 1040 '* ]]; then
    fact login crowded
    [[ -z $VERDICT ]] || contents "$WATCH_DIR/status"
  elif [[ -z $said ]]; then
    fact login silent
  else
    fact login failed
  fi
}
