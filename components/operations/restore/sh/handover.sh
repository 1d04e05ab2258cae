# The scratch instance, as the data directory of a cluster's first node.
source ./scratch.sh

seal_scratch() {
  local data=$SCRATCH/server/data drops
  attach_scratch
  # Events that came by replication are disabled, and nothing records which of them were enabled at the source.
  output_fact events sql_on restore "SELECT CONCAT(event_schema, '.', event_name) FROM information_schema.events WHERE status LIKE '%SIDE_DISABLED'"
  # Without their account no replica can connect before the new history has its own GTIDs. The stack's accounts bring
  # it back.
  drops=$(sql_on restore "SELECT CONCAT('DROP USER ', QUOTE(user), '@', QUOTE(host), ';') FROM mysql.global_priv WHERE user = '$REPLICATION_USER'" --raw)
  sql_on restore "$drops SET GLOBAL gtid_slave_pos = ''"
  stop_server restore
  rm -f "$data"/{xtrabackup_*,mariadb_backup_*,backup-my.cnf,grastate.dat,gvwstate.dat,ib_buffer_pool}
  fact bytes "$(bytes_of "$data")"
}

send_data() {
  attach_scratch
  tar -C "$SCRATCH/server/data" --sparse -cf - . | zstd -q -1 -T0
}
