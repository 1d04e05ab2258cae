// What a running server's counters show, since its start.
import type { Explanation } from "./cause";

/** A status counter or a variable as a number, by its lower-case name. NaN if the server lacks it. */
type Read = (name: string) => number;

interface CounterRule extends Explanation {
  /** How often it happened, or 0 if that is no cause for concern. */
  count: (read: Read) => number;
}

/** `part`, if it is both large and more than `share` of `whole`. A server that has just started shows nothing. */
const above = (share: number, part: number, whole: number) => (part >= 100 && part > share * whole ? part : 0);

export const COUNTER_RULES: CounterRule[] = [
  {
    kind: "aborts-not-logged",
    severity: "warning",
    count: (read) => (read("log_warnings") < 2 ? read("aborted_clients") + read("aborted_connects") : 0),
    summary: "Connections were aborted, and the log does not say why",
    advice: "Set log_warnings to 2, which applies live, and run this again when some more have failed.",
    settings: ["log_warnings"],
  },
  {
    kind: "connection-limit",
    severity: "warning",
    count: (read) =>
      read("connection_errors_max_connections") ||
      Number(read("max_used_connections") >= 0.9 * read("max_connections")),
    summary: "At their peak, connections were at or near the limit",
    advice: "Shrink the applications' pools, or raise max_connections if memory allows.",
    settings: ["max_connections"],
  },
  {
    kind: "flow-control",
    severity: "warning",
    count: (read) =>
      read("wsrep_flow_control_paused_ns") / 1e9 > 0.05 * read("uptime") ? read("wsrep_flow_control_sent") : 0,
    summary: "A slow node held the cluster's writes back for over 5% of the time",
    advice:
      "Compare its disks and load with the others', raise wsrep_slave_threads, and give every table a primary key.",
    settings: ["wsrep_slave_threads"],
  },
  {
    kind: "write-conflicts",
    severity: "warning",
    count: (read) =>
      above(0.01, read("wsrep_local_cert_failures") + read("wsrep_local_bf_aborts"), read("wsrep_local_commits")),
    summary: "Over 1% of transactions lost a conflict with another node",
    advice: "Send all writes to the endpoint, so that one node takes them. wsrep_log_conflicts logs the rows.",
    settings: ["wsrep_log_conflicts", "wsrep_retry_autocommit"],
  },
  {
    kind: "buffer-pool-small",
    severity: "note",
    count: (read) =>
      read("innodb_buffer_pool_pages_free") < 0.25 * read("innodb_buffer_pool_pages_total")
        ? above(0.01, read("innodb_buffer_pool_reads"), read("innodb_buffer_pool_read_requests"))
        : 0,
    summary: "The buffer pool is full, and over 1% of page reads went to disk",
    advice: "Raise innodb_buffer_pool_size, to about two thirds of the host's memory at most.",
    settings: ["innodb_buffer_pool_size"],
  },
  {
    kind: "binlog-cache-small",
    severity: "note",
    count: (read) => above(0.1, read("binlog_cache_disk_use"), read("binlog_cache_use")),
    summary: "Over 10% of transactions spilled from the binary log cache to disk",
    advice: "Raise binlog_cache_size. Each connection that writes takes that much memory.",
    settings: ["binlog_cache_size"],
  },
];

export function readCounters(values: ReadonlyMap<string, string>): { rule: Explanation; count: number }[] {
  const read: Read = (name) => Number(values.get(name));
  return COUNTER_RULES.map((rule) => ({ rule, count: rule.count(read) })).filter(({ count }) => count > 0);
}
