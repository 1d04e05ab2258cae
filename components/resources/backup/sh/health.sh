# Whether this host should take a backup now.
source ./job.sh
source ../../replica/connections.sh
source ../../replica/follow.sh

check_replica() {
  local problem
  if [[ -e $PROMOTED_FILE ]]; then return 0; fi
  if [[ -s $DIVERGED_FILE ]]; then
    die "this replica has diverged from the cluster. Run \`galerakit replica reseed <stack> $HOST_NAME\`."
  fi
  problem=$(connection_problems "$MAX_LAG_SECONDS")
  if [[ -z $problem ]] && (is_stranded); then problem="the only node that has this replica's next binary logs no longer serves."; fi
  if [[ -n $problem ]]; then
    die "$problem See galerakit replica status. To back up the data as it is, use galerakit backup run --force."
  fi
}

check_node() {
  if [[ $(sql "SHOW STATUS LIKE 'wsrep_local_state_comment'") != *Synced ]]; then
    die "this node is not Synced. See galerakit status. To back up the data as it is, use galerakit backup run --force."
  fi
}

# claim_turn JOB STARTED. cron starts the job on all nodes in the same minute. The cluster itself decides whose it is:
# only one can insert that minute's row. The pause lets the same node win each night, so that its binary logs cover its
# backups.
claim_turn() {
  local job=$1 turn=$(($2 / 60)) winner
  if ((NODE_COUNT <= 1)); then return 0; fi
  if [[ -e $FENCE_FILE ]]; then skip "$job" "A replica has been promoted in this cluster's place."; fi
  if "$PROGRAM_DIR/writer" is; then
    # The writer takes it only if no other node does.
    sleep $((NODE_COUNT * 5 + 15))
  else
    check_node
    sleep $((NODE_RANK * 5))
  fi
  [[ -n $(sql "SELECT 1 FROM information_schema.tables WHERE table_schema = 'galerakit' AND table_name = 'backup_turn'") ]] ||
    sql 'CREATE DATABASE IF NOT EXISTS galerakit;
      CREATE TABLE IF NOT EXISTS galerakit.backup_turn (turn BIGINT PRIMARY KEY, node INT NOT NULL) ENGINE=InnoDB'
  sql "INSERT IGNORE INTO galerakit.backup_turn VALUES ($turn, $NODE_RANK)" 2>/dev/null || true
  winner=$(sql "SET wsrep_sync_wait=1; SELECT node FROM galerakit.backup_turn WHERE turn = $turn")
  if [[ -z $winner ]]; then die "no node could claim this backup in the table galerakit.backup_turn."; fi
  if [[ $winner != "$NODE_RANK" ]]; then skip "$job" "Another node takes this backup."; fi
  sql "DELETE FROM galerakit.backup_turn WHERE turn < $turn - 1440"
}
