# On a Galera node: stops and allows its clients' writes.
source ../../host/lib.sh

# The file holds when the node restarts. Events run with their definer's rights, which may pass read_only.
fence() {
  put_file "$FENCE_FILE" 644 "$REPLICA"
  sync "${FENCE_FILE%/*}"
  if $SERVING; then
    sql 'SET lock_wait_timeout=30; SET GLOBAL event_scheduler=OFF; SET GLOBAL read_only=ON'
  elif $CHANGED; then
    # It cannot be told now, and would come up writable when it finds the others.
    systemctl try-restart --no-block galerakit-mariadb.service 2>/dev/null || true
  fi
}

unfence() {
  # A node that is joining, and was never fenced, must not be restarted for nothing.
  $SERVING || [[ -e $FENCE_FILE ]] || return 0
  rm -f "$FENCE_FILE"
  sync "${FENCE_FILE%/*}"
  if $SERVING; then
    sql "SET GLOBAL read_only=OFF; SET GLOBAL event_scheduler=$EVENTS"
  else
    systemctl try-restart --no-block galerakit-mariadb.service 2>/dev/null || true
  fi
}

# Waits for all that the cluster has committed so far, on any node.
final_position() {
  sql "SET wsrep_sync_wait=1; SELECT COUNT(*) INTO @unused FROM mysql.gtid_slave_pos; SELECT 'position', @@gtid_binlog_pos"
}

inspect() {
  sql "SELECT 'scheduler', @@event_scheduler;
    SELECT 'event', JSON_ARRAY(db, name) FROM mysql.event WHERE status = 'ENABLED';
    SELECT 'exempt', grantee FROM information_schema.user_privileges
      WHERE privilege_type = 'READ_ONLY ADMIN' AND grantee NOT LIKE '%@''localhost'''"
}
