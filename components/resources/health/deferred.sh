# Runs what `pulumi up` left in the cluster for this node while it could not be reached. See resources/health/deferred.ts.
source ./probe.sh
source ./session.sh
source ./verdict.sh

DEFERRED_DIR=$STATE_DIR/deferred
DEFERRED_PID='' DEFERRED_AT=0

# keyed_digest TEXT: of the text and the nodes' secret, which no account of the database can read.
keyed_digest() {
  local sum
  sum=$(printf '%s\n%s' "$(probe_password)" "$1" | sha256sum)
  printf '%s' "${sum:0:64}"
}

# run_deferred NODE TOPIC SERIAL SIGNATURE SCRIPT. The serial keeps a row from running twice, as after a restore.
run_deferred() {
  [[ $2 =~ ^[a-z]+$ && $3 =~ ^[0-9]{1,15}$ && -n $(probe_password) ]] || return 0
  local last
  last=$(contents "$DEFERRED_DIR/$2")
  ((10#$3 > ${last:-0})) && [[ $(keyed_digest "$(keyed_digest "$1 $2 $3 $5")") == "$4" ]] || return 0
  printf 'Applying the change to the %s that this node missed\n' "$2"
  bash <(base64 -d <<<"$5") </dev/null || return 0
  put_file "$DEFERRED_DIR/$2" 644 "$3"
  put_file "$MISSED_FILE" 644 ''
}

# For the watch. The work runs beside it, because a firewall can take seconds.
fetch_deferred() {
  local row
  ((NOW - DEFERRED_AT >= 5)) && [[ -z $DEFERRED_PID || ! -d /proc/$DEFERRED_PID ]] || return 0
  DEFERRED_AT=$NOW DEFERRED_PID=''
  # The table exists only once a node has been away.
  ask 'SELECT node, topic, serial, signature, script FROM galerakit.deferred WHERE node = @@wsrep_node_name' || return 0
  [[ -n $ANSWER ]] || return 0
  while read -ra row; do ((${#row[@]} != 5)) || run_deferred "${row[@]}"; done <<<"$ANSWER" &
  DEFERRED_PID=$!
}

# For operations, on a serving node.
change_deferred() {
  sql "CREATE TABLE IF NOT EXISTS galerakit.deferred (node VARCHAR(64), topic VARCHAR(16), serial BIGINT NOT NULL,
    signature CHAR(64) NOT NULL, script MEDIUMTEXT NOT NULL, PRIMARY KEY (node, topic)) ENGINE=InnoDB CHARACTER SET ascii;
    $STATEMENTS"
}

list_deferred() {
  sql "SET @made = EXISTS (SELECT 1 FROM information_schema.tables WHERE table_schema = 'galerakit' AND table_name = 'deferred');
    EXECUTE IMMEDIATE IF(@made, 'SELECT DISTINCT node FROM galerakit.deferred', 'DO 0')"
}

# On a node that `pulumi up` reaches again.
supersede_deferred() {
  local topic
  for topic in "${TOPICS[@]}"; do put_file "$DEFERRED_DIR/$topic" 644 "$SERIAL"; done
  rm -f "$MISSED_FILE"
}
