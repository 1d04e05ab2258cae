# Installed as $PROGRAM_DIR/writer on nodes behind a load balancer: elects one writer and tells the balancer.
#
# One replicated row names the writer. A healthy node takes it with a compare-and-swap, only when its holder has left
# the cluster or says that it cannot serve, and Galera's certification lets one such write win. Nothing is written
# while the writer stays. Settings (ADDRESS, CHECK_PORT, NOTICE_SECONDS) come from balancer.sh.
source ../health/verdict.sh

RUN_DIR=/run/galerakit-writer
# Exists while this node may have clients from its time as the writer. It is a file so that it outlives the elector.
SERVED_FILE=$RUN_DIR/served
# A role counts only this long, so a node whose server or elector hangs stops passing.
LEASE_SECONDS=5
# A writer that is cut off finds out at about the same time as the others do. They give it this long to step down.
GRACE_SECONDS=3
RELEASE_SECONDS=15

is_releasing() {
  local until=0
  [[ ! -e $RUN_DIR/release ]] || read -r until <"$RUN_DIR/release" || true
  ((NOW < ${until:-0}))
}

# Sets ROLE to writer, standby or unable.
read_role() {
  local until=0
  read_clock
  [[ ! -e $RUN_DIR/role ]] || read -r ROLE until <"$RUN_DIR/role" || true
  if ((NOW >= ${until:-0})) || is_releasing; then ROLE=unable; fi
}

publish() {
  [[ $1 == "${PUBLISHED-}" ]] || printf 'This node is now: %s\n' "$1"
  PUBLISHED=$1
  printf '%s %s\n' "$1" $((NOW + LEASE_SECONDS)) >"$RUN_DIR/role~"
  mv -f "$RUN_DIR/role~" "$RUN_DIR/role"
}

# One HTTP exchange on standard input and output.
answer() {
  local line lines=0 status='503 Service Unavailable'
  while ((lines++ < 50)) && read -r -t 2 -n 2000 line && [[ -n ${line%$'\r'} ]]; do :; done
  read_role
  [[ $ROLE != writer ]] || status='200 OK'
  printf 'HTTP/1.1 %s\r\nContent-Type: text/plain\r\nContent-Length: %s\r\nConnection: close\r\n\r\n%s\n' \
    "$status" $((${#ROLE} + 1)) "$ROLE"
}

# role_of ADDRESS: what that node says of itself, or nothing.
role_of() {
  local reply
  # The address comes from a table that other accounts may be able to write.
  [[ $1 =~ ^[0-9]+(\.[0-9]+){3}$ ]] || return 0
  reply=$(socat -T1 -t1 - "TCP4:$1:$CHECK_PORT,connect-timeout=1" <<<$'GET / HTTP/1.0\r\n\r' 2>/dev/null) || true
  printf '%s' "${reply##*$'\n'}"
}

# Sets STATE (4 synced, 2 donor) and CONNECTION, and fails unless this node can serve. Sets ELECTION (a count),
# HOLDER (an address), IS_MINE and IS_MEMBER from the row, or leaves them empty if there is none. Sets CROWDED
# if the server has no connection to spare.
observe() {
  local rows
  rows=$(sql "SET SESSION wsrep_sync_wait = 0;
    SELECT MAX(IF(variable_name = 'wsrep_local_state', variable_value, '')), CONNECTION_ID(),
           MAX(IF(variable_name = 'wsrep_gcomm_uuid', variable_value, '')) INTO @state, @connection, @me
      FROM information_schema.global_status
      WHERE variable_name IN ('wsrep_local_state', 'wsrep_gcomm_uuid', 'wsrep_cluster_status', 'wsrep_ready')
      HAVING SUM(variable_value IN ('Primary', 'ON')) = 2 AND @@wsrep_reject_queries = 'NONE';
    SELECT @state, @connection;
    SELECT election, member = @me, member IN (SELECT CONVERT(node_uuid USING ascii) FROM mysql.wsrep_cluster_members), address
      FROM galerakit.writer WHERE id = 1" 2>"$RUN_DIR/error") || true
  CROWDED=false
  [[ $(<"$RUN_DIR/error") != *'ERROR 1040 '* ]] || CROWDED=true
  read -r STATE CONNECTION ELECTION IS_MINE IS_MEMBER HOLDER <<<"${rows//$'\n'/ }"
  [[ $STATE == [24] ]]
}

create_row() {
  [[ $(sql 'SELECT id FROM galerakit.writer WHERE id = 1' 2>/dev/null) != 1 ]] || return 0
  sql "CREATE DATABASE IF NOT EXISTS galerakit;
    CREATE TABLE IF NOT EXISTS galerakit.writer (id TINYINT PRIMARY KEY, election BIGINT UNSIGNED NOT NULL,
      member CHAR(36) NOT NULL, address VARCHAR(15) NOT NULL) ENGINE = InnoDB CHARACTER SET ascii;
    INSERT IGNORE INTO galerakit.writer VALUES (1, 0, '', '')"
}

claim() {
  [[ $ELECTION =~ ^[0-9]+$ ]] || return 0
  sql "SELECT variable_value INTO @me FROM information_schema.global_status WHERE variable_name = 'wsrep_gcomm_uuid';
    UPDATE galerakit.writer SET election = election + 1, member = @me, address = '$ADDRESS'
      WHERE id = 1 AND election = $ELECTION" 2>/dev/null
}

# consider_claim HOLDER_ROLE: fails unless this node has just tried to become the writer.
consider_claim() {
  local wait=$GRACE_SECONDS
  if [[ $1 == unable || -z $HOLDER ]]; then
    wait=0
  elif [[ $IS_MEMBER == 1 ]]; then
    VACANT_SINCE=
    return 1
  fi
  # A donor lets synced nodes go first, but it may be the last one that can serve.
  [[ $STATE == 4 && $VERDICT != reserve ]] || wait=$((wait + GRACE_SECONDS))
  [[ $VERDICT != stale ]] || return 1
  ((NOW - ${VACANT_SINCE:=$NOW} >= wait)) && ! is_releasing && claim
}

# close_strays FIRST_CONNECTION: while no node passes, a Network Load Balancer sends clients to all of them, and it
# takes back neither those connections nor the old writer's. Replicas may read from any node, so they stay.
close_strays() {
  local ids id
  ids=$(sql "SELECT id FROM information_schema.processlist WHERE id > $1 AND host LIKE '%:%'
    AND host NOT LIKE 'localhost:%' AND user <> 'system user' AND command <> 'Binlog Dump'") || return 1
  [[ -n $ids ]] || return 0
  printf 'Closing %s connections that belong on the new writer\n' "$(wc -l <<<"$ids")"
  sql "$(for id in $ids; do printf 'KILL CONNECTION %s;\n' "$id"; done)" --force 2>/dev/null || true
}

# watch_for_strays HOLDER_ROLE: notes when the balancer may have had no healthy target, and cleans up once it has one.
watch_for_strays() {
  # All clients of a former writer are strays, whether or not it saw the role move.
  if [[ -e $SERVED_FILE && $GAP_CONNECTION != 0 ]]; then
    GAP_CONNECTION=0 GAP_START=$NOW GAP_END=$NOW GAP_ELECTION=none
  fi
  if [[ $1 != writer || $ELECTION != "${LAST_ELECTION:-$ELECTION}" ]]; then
    : "${GAP_CONNECTION:=$LAST_CONNECTION}" "${GAP_START:=$NOW}" "${GAP_ELECTION:=${LAST_ELECTION:-none}}"
    GAP_END=$NOW
  elif [[ -n $GAP_START ]] && ((NOW - GAP_END > NOTICE_SECONDS)); then
    # One slow answer from the same writer is no gap.
    if [[ $GAP_ELECTION != "$ELECTION" ]] || ((GAP_END - GAP_START >= LEASE_SECONDS)); then
      close_strays "$GAP_CONNECTION" || return 0
      rm -f "$SERVED_FILE"
    fi
    forget_gap
  fi
  LAST_CONNECTION=$CONNECTION LAST_ELECTION=$ELECTION
}

forget_gap() {
  GAP_CONNECTION='' GAP_START='' GAP_ELECTION=''
}

# One round. It fails if the next should follow at once.
take_turn() {
  local holder_role
  read_verdict
  if [[ $VERDICT == full ]]; then
    publish unable
  elif ! observe; then
    # The watch has a seat of its own. While it sees the node serve, nobody else can have become the writer.
    if ${CROWDED:-false} && [[ $VERDICT =~ ^(ready|reserve|stale)$ ]]; then
      read_role
      publish "$ROLE"
      return 0
    fi
    publish unable
    # A server that has stopped has no clients left.
    [[ -S $SOCKET || ! -e $SERVED_FILE ]] || rm -f "$SERVED_FILE"
    forget_gap
    VACANT_SINCE='' LAST_CONNECTION=0 LAST_ELECTION=''
  elif [[ -z $ELECTION ]]; then
    publish standby
    [[ $STATE != 4 ]] || create_row || true
  elif [[ $IS_MINE == 1 ]]; then
    : >"$SERVED_FILE"
    publish writer
    forget_gap
    VACANT_SINCE='' LAST_CONNECTION=$CONNECTION LAST_ELECTION=$ELECTION
  else
    publish standby
    [[ $ELECTION == "$LAST_ELECTION" ]] || VACANT_SINCE=
    holder_role=$(role_of "$HOLDER")
    watch_for_strays "$holder_role"
    if consider_claim "$holder_role"; then return 1; fi
  fi
}

elect() {
  forget_gap
  VACANT_SINCE='' LAST_CONNECTION=0 LAST_ELECTION=''
  # After a restart of this program alone, the connections that exist are no strays.
  if observe; then LAST_CONNECTION=$CONNECTION; fi
  while true; do
    if take_turn; then sleep 1; else sleep 0.1; fi
  done
}

is_writer() {
  read_role
  [[ $ROLE == writer ]]
}

# Whether another node passes the balancer's check now. It must not need the server, which may be stuck.
elsewhere() {
  local peer
  for peer in $(sed -En 's|^wsrep_cluster_address = "?gcomm://([0-9.,]+).*|\1|p' "$SERVER_CONFIG" | tr , ' '); do
    if [[ $peer != "$ADDRESS" && $(role_of "$peer") == writer ]]; then return 0; fi
  done
  return 1
}

has_successor() {
  observe && [[ $IS_MINE == 0 ]]
}

# Returns when another node is the writer and the balancer has had time to notice. A node that is alone stays.
release() {
  is_writer || return 0
  [[ $(sql 'SELECT COUNT(*) FROM mysql.wsrep_cluster_members') != 1 ]] || return 0
  printf '%s\n' $((NOW + RELEASE_SECONDS + NOTICE_SECONDS)) >"$RUN_DIR/release"
  if wait_until "$RELEASE_SECONDS" has_successor; then sleep "$NOTICE_SECONDS"; fi
  rm -f "$RUN_DIR/release"
}

# shellcheck disable=SC1091 # written by balancer.sh
. "$PROGRAM_DIR/writer.env"
case ${1-} in
  is) is_writer ;;
  elsewhere | release | elect | answer) "$1" ;;
  *) die "usage: writer is|elsewhere|release" ;;
esac
