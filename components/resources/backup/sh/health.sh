# Whether this host should take a backup now.
source ./job.sh

check_replica() {
  [[ ! -e $PROMOTED_FILE ]] || return 0
  [[ ! -s $DIVERGED_FILE ]] ||
    die "this replica has diverged from the cluster. Run \`galerakit replica reseed <stack> $HOST_NAME\`."
  local status problem
  status=$(sql 'SHOW ALL SLAVES STATUS' --column-names)
  problem=$(awk -F '\t' -v limit="$MAX_LAG_SECONDS" '
    function get(name) { return $column[name] }
    NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i; next }
    {
      name = get("Connection_name") == "" ? "replication" : "the connection " get("Connection_name")
      error = get("Last_SQL_Errno") + 0 ? get("Last_SQL_Errno") : get("Last_IO_Errno")
      lag = get("Seconds_Behind_Master") - get("SQL_Delay")
      if (get("Slave_IO_Running") != "Yes" || get("Slave_SQL_Running") != "Yes")
        print name " is not running" (error + 0 ? " (error " error ")." : ".")
      else if (lag > limit) print name " is " lag " s behind, and backup.maxLag is " limit " s."
    }
    END { if (NR < 2) print "this replica follows no server." }' <<<"$status")
  [[ -z $problem ]] || die "$problem See galerakit replica status. To back up the data as it is, use galerakit backup run --force."
}

check_node() {
  [[ $(sql "SHOW STATUS LIKE 'wsrep_local_state_comment'") == *Synced ]] ||
    die "this node is not Synced. See galerakit status. To back up the data as it is, use galerakit backup run --force."
}

# cron starts the job on all nodes in the same minute. The cluster itself decides whose it is: only one can insert that
# minute's row. The pause lets the same node win each night, so that its binary logs cover its backups.
claim_turn() {
  local turn=$((STARTED / 60)) winner
  ((NODE_COUNT > 1)) || return 0
  [[ ! -e $FENCE_FILE ]] || skip "A replica has been promoted in this cluster's place."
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
  [[ -n $winner ]] || die "no node could claim this backup in the table galerakit.backup_turn."
  [[ $winner == "$NODE_RANK" ]] || skip "Another node takes this backup."
  sql "DELETE FROM galerakit.backup_turn WHERE turn < $turn - 1440"
}
