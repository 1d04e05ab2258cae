// Whether a change of a setting reaches a running server.
import { definitionsOf } from "./variable-table";

/** Settings that are built into the data directory: they can be chosen for a new cluster, and never changed. */
export const FIXED_SETTINGS: readonly string[] = [
  "lower_case_table_names",
  "innodb_page_size",
  "innodb_data_file_path",
  "aria_block_size",
];

/** Read only when a node starts or asks for a state transfer, so a running one needs nothing. */
export const NEXT_START: readonly string[] = ["wsrep_cluster_address", "wsrep_sst_donor"];

/** Variables that the server calls dynamic, but that are unsafe or useless to set while it runs. */
const NOT_LIVE = [
  // Setting these drops the node from its cluster, or changes who it is.
  /^wsrep_(provider|cluster_|node_|on$|start_position|gtid_|sst_(method|receive_address|auth)|desync|reject_queries)/,
  /^(server_id|gtid_domain_id|binlog_format|ssl_|(general_log|slow_query_log|log_slow_query)_file)/,
  // Refused while replication runs, or read only when it starts.
  /^(slave_(domain_)?parallel_(threads|workers|mode)|replicate_|gtid_(ignore_duplicates|pos_auto_engines))/,
  /^(init_slave|relay_log_recovery|rpl_semi_sync_slave_|slave_(net_timeout|compressed_protocol|max_allowed_packet))/,
  /^(slave_max_statement_time|max_relay_log_size)$/,
  // Galera's applier threads are sessions that keep the value they started with.
  /^(binlog_row_image|binlog_annotate_row_events|auto_increment_(increment|offset))$/,
  // Too much would exhaust the memory of all nodes at once, and some releases grow it only up to its size at start.
  /^(innodb_buffer_pool_size|key_buffer_size|query_cache_size|innodb_log_file_size)/,
  // SET clamps each of these to its partner, which a start adjusts instead.
  /^innodb_(io_capacity|max_dirty_pages_pct_lwm)/,
  // A server that started with 0 refuses any other value.
  /^max_user_connections$/,
  // SET bounds these by what the server found at its start.
  /^(thread_pool_size|innodb_default_encryption_key_id)$/,
  // At a start these set other variables too, which SET leaves alone.
  /^(character_set_(server|collations)|collation_server|old)$/,
  // It is listed as global, but SET GLOBAL refuses it.
  /^tcp_nodelay$/,
  // SET runs an action, or adds to what was set before.
  /^(innodb_(monitor_|ft_aux_table|buffer_pool_load_abort|max_purge_lag_wait)|debug)|_(now|rotate)$/,
];

/** Setting one of a group changes another, so the outcome of SET differs from that of a start if both are given. */
const COUPLED = [
  ["log_slow_filter", "log_queries_not_using_indexes"],
  ["log_slow_filter", "log_slow_admin_statements", "log_slow_disabled_statements"],
  ["log_slow_slave_statements", "log_slow_disabled_statements"],
  ["innodb_max_dirty_pages_pct", "innodb_max_dirty_pages_pct_lwm"],
  ["wsrep_causal_reads", "wsrep_sync_wait"],
  ["expire_logs_days", "binlog_expire_logs_seconds"],
];

/** For these the server takes DEFAULT to mean the value that it started with. */
const KEEPS_ITS_VALUE = /_storage_engine$|^lc_|^character_set_/;

/** `present` are the names of all settings in the file. Where variable tables disagree, the answer is no. */
export function appliesLive(name: string, version: string, present: ReadonlySet<string> = new Set()): boolean {
  const partners = COUPLED.filter((group) => group.includes(name)).flat();
  return (
    definitionsOf(name, version).every((definition) => definition?.dynamic) &&
    !NOT_LIVE.some((pattern) => pattern.test(name)) &&
    !partners.some((partner) => partner !== name && present.has(partner))
  );
}

/** Whether removing a live setting's line can be matched by `SET GLOBAL ... = DEFAULT`. */
export function resetsLive(name: string, version: string): boolean {
  return !KEEPS_ITS_VALUE.test(name) && definitionsOf(name, version).every((definition) => definition?.resets);
}
