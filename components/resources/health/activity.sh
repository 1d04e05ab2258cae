# Reads what a node's sessions are doing, and which of its tables Galera does not replicate. Changes nothing.
source ../../host/lib.sh

PATIENCE='SET wsrep_sync_wait=0, lock_wait_timeout=2, max_statement_time=60'

local_tables() {
  sql "$PATIENCE; SELECT table_schema, table_name, engine FROM information_schema.tables
    WHERE table_schema NOT IN ('mysql', 'sys', 'information_schema', 'performance_schema') AND engine <> 'InnoDB' ORDER BY 1, 2"
}

# Of a statement only the words before its first literal or comment leave the host, since the rest may be secret.
sessions() {
  sql "$PATIENCE;
    SELECT 'session', id, user, IFNULL(host, ''), time, IFNULL(state, ''),
        IFNULL(REGEXP_SUBSTR(REGEXP_REPLACE(LEFT(info, 2000), '(?s)^(\\\\s|/\\\\*.*?\\\\*/)+', ''), '^[\\\\w\`. ]{1,80}'), '')
      FROM information_schema.processlist WHERE id <> CONNECTION_ID();
    SELECT 'rowWait', waiter.trx_mysql_thread_id, holder.trx_mysql_thread_id, TIMESTAMPDIFF(SECOND, waiter.trx_wait_started, NOW())
      FROM information_schema.innodb_lock_waits
      JOIN information_schema.innodb_trx waiter ON waiter.trx_id = requesting_trx_id
      JOIN information_schema.innodb_trx holder ON holder.trx_id = blocking_trx_id AND holder.trx_wait_started IS NULL;
    SET @loaded = EXISTS (SELECT 1 FROM information_schema.plugins WHERE plugin_name = 'METADATA_LOCK_INFO' AND plugin_status = 'ACTIVE');
    EXECUTE IMMEDIATE IF(@loaded, 'SELECT ''lock'', thread_id, lock_mode, table_schema, table_name FROM information_schema.metadata_lock_info', 'DO 0')"
}
