// Names that people bring from elsewhere, with what to write here. An empty text means that there is nothing.
import { entryOf } from "./variable-table";

const MYSQL: Record<string, string> = {
  admin_address: "extra_port",
  admin_port: "extra_port",
  authentication_policy: "",
  binlog_encryption: "encrypt_binlog",
  binlog_error_action: "",
  binlog_group_commit_sync_delay: "binlog_commit_wait_usec",
  binlog_group_commit_sync_no_delay_count: "binlog_commit_wait_count",
  binlog_order_commits: "",
  binlog_rows_query_log_events: "binlog_annotate_row_events",
  binlog_transaction_compression: "log_bin_compress",
  binlog_transaction_dependency_tracking: "",
  cte_max_recursion_depth: "max_recursive_iterations",
  default_authentication_plugin: "",
  enforce_gtid_consistency: "gtid_strict_mode",
  gtid_mode: "",
  information_schema_stats_expiry: "",
  innodb_dedicated_server: "innodb_buffer_pool_size",
  innodb_redo_log_capacity: "the key capacity.redoLogSize",
  log_error_services: "",
  log_error_suppression_list: "log_warnings",
  log_error_verbosity: "log_warnings",
  log_replica_updates: "",
  log_slow_extra: "log_slow_verbosity",
  log_timestamps: "",
  master_info_repository: "",
  max_execution_time: "max_statement_time, in seconds instead of milliseconds",
  relay_log_info_repository: "",
  replica_parallel_workers: "the key replicas.<name>.parallel",
  server_uuid: "",
  slave_parallel_type: "the key replicas.<name>.parallel",
  slave_preserve_commit_order: "",
  sql_require_primary_key: "innodb_force_primary_key",
  super_read_only: "",
  temptable_max_ram: "tmp_table_size",
  transaction_write_set_extraction: "",
};

const MYSQL_FAMILIES = /^(mysqlx|group_replication|caching_sha2|validate_password|pxc|rpl_semi_sync_(source|replica))/;

const REMOVED: Record<string, string> = {
  innodb_additional_mem_pool_size: "",
  innodb_buffer_pool_instances: "",
  innodb_checksums: "innodb_checksum_algorithm",
  innodb_concurrency_tickets: "",
  innodb_file_format: "",
  innodb_large_prefix: "",
  innodb_locks_unsafe_for_binlog: "transaction_isolation",
  innodb_log_files_in_group: "the key capacity.redoLogSize",
  innodb_page_cleaners: "",
  innodb_support_xa: "",
  innodb_thread_concurrency: "",
  key_buffer: "key_buffer_size",
  log_slow_queries: "slow_query_log",
  myisam_recover: "myisam_recover_options",
  thread_concurrency: "",
  wsrep_replicate_myisam: "wsrep_mode",
  wsrep_strict_ddl: "wsrep_mode",
};

/** Variables whose option has another name. */
const OPTION_NAMES: Record<string, string> = {
  character_set_client: "character_set_server",
  character_set_connection: "character_set_server",
  character_set_database: "character_set_server",
  collation_connection: "collation_server",
  collation_database: "collation_server",
  default_character_set: "character_set_server",
  storage_engine: "default_storage_engine",
  time_zone: "default_time_zone",
  tx_isolation: "transaction_isolation",
};

const wayOut = (instead: string) => (instead ? `Use ${instead}.` : "Remove it.");

/** Why a name that no variable table has is wrong, if it is a well-known one. */
export function explainForeign(name: string): string | undefined {
  const mysql = entryOf(MYSQL, name) ?? (MYSQL_FAMILIES.test(name) ? "" : undefined);
  if (mysql !== undefined) return `is a setting of MySQL, which MariaDB does not have. ${wayOut(mysql)}`;
  const removed = entryOf(REMOVED, name);
  if (removed !== undefined) return `was removed from MariaDB before 10.11. ${wayOut(removed)}`;
  const option = entryOf(OPTION_NAMES, name);
  return option && `is not an option of the server. ${wayOut(option)}`;
}
