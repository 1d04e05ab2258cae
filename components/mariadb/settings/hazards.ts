// Values that a server accepts, but that do harm.
import { GiB, KiB } from "../../core/units";
import type { ServerRole } from "./rules";

export interface Hazard {
  name: string;
  role?: ServerRole;
  /** Takes the value as `comparableValues` gives it. */
  when: (value: string) => boolean;
  message: string;
  severity: "error" | "warning";
}

type Test = Hazard["when"];

function is(...values: string[]): Test {
  return (value) => values.includes(value);
}

function isNot(...values: string[]): Test {
  return (value) => !values.includes(value);
}

function below(limit: number): Test {
  return (value) => Number(value) < limit;
}

/** For limits where 0 means none. */
function limitBelow(limit: number): Test {
  return (value) => Number(value) > 0 && Number(value) < limit;
}

function refuse(name: string, when: Test, message: string, role?: ServerRole): Hazard {
  return { name, when, message, role, severity: "error" };
}

function warn(name: string, when: Test, message: string, role?: ServerRole): Hazard {
  return { name, when, message, role, severity: "warning" };
}

const NO_SERVICE = "would take every node out of service. Remove it.";
const NO_WRITES = "would stop all writes. Remove it.";
const NOT_REPLICATED = "Galera replicates InnoDB only, so new tables would lose their rows. Use InnoDB.";
const DIVERGES = "lets a replica differ from the cluster without an error.";

export const HAZARDS: Hazard[] = [
  refuse("wsrep_reject_queries", isNot("NONE"), NO_SERVICE),
  refuse("wsrep_desync", is("ON"), NO_SERVICE),
  refuse("wsrep_osu_method", is("RSU"), "schema changes would reach one node only. Remove it."),
  refuse("wsrep_max_ws_size", below(1024 * KiB), "would refuse ordinary transactions. Use at least 1M."),
  refuse("wsrep_max_ws_rows", limitBelow(10), "would refuse ordinary transactions. Use 0 for no limit."),
  refuse("thread_handling", is("no-threads"), "would serve one connection at a time. Remove it."),
  refuse(
    "tls_version",
    (value) => !/1\.[23]/.test(value),
    "current clients refuse TLS before 1.2. Use TLSv1.2,TLSv1.3.",
  ),
  refuse("innodb", is("OFF"), NO_SERVICE),
  refuse("innodb_read_only", is("ON"), NO_WRITES),
  refuse("transaction_read_only", is("ON"), NO_WRITES),
  refuse(
    "innodb_force_recovery",
    isNot("0"),
    "is for rescuing a damaged server by hand, and can destroy data. Remove it.",
  ),
  refuse("default_storage_engine", isNot("InnoDB"), NOT_REPLICATED, "galera"),
  refuse("enforce_storage_engine", (value) => !/^(innodb)?$/i.test(value), NOT_REPLICATED, "galera"),
  refuse("innodb_flush_method", is("nosync", "littlesync"), "is for tests, and corrupts data in a crash. Remove it."),
  refuse("debug_no_sync", is("ON"), "is for tests, and corrupts data in a crash. Remove it."),
  refuse("replicate_same_server_id", is("ON"), "stops a server that logs its replicated changes from starting."),
  refuse("max_allowed_packet", below(64 * KiB), "is in bytes, and ordinary queries would fail. Add a unit, as in 64M."),
  refuse(
    "max_session_mem_used",
    below(1024 * KiB),
    "is in bytes, and ordinary queries would fail. Add a unit, as in 1G.",
  ),
  refuse(
    "max_binlog_cache_size",
    below(1024 * KiB),
    "is in bytes, and ordinary writes would fail. Add a unit, as in 4G.",
  ),
  refuse("max_statement_time", limitBelow(0.1), "is in seconds, and ordinary queries would fail. Use at least 0.1."),
  refuse(
    "max_session_mem_used",
    (value) => BigInt(value) >= 2n ** 63n,
    "overflows, and every query would fail. Remove it.",
  ),
  refuse("innodb_page_size", isNot("4096", "8192", "16384", "32768", "65536"), "must be 4K, 8K, 16K, 32K or 64K."),
  refuse("max_join_size", below(10_000), "would refuse ordinary queries. Use at least 10000."),

  warn("innodb_flush_log_at_trx_commit", is("0", "2"), "a power cut of all servers loses committed rows. 1 is safe."),
  warn(
    "sync_binlog",
    isNot("1"),
    "a crash can drop committed rows from the binary log, and so from replicas. 1 is safe.",
  ),
  warn("innodb_doublewrite", is("OFF"), "a crash in the middle of a write can corrupt a table."),
  warn("sync_frm", is("OFF"), "a crash can lose a new table's definition."),
  warn("slave_skip_errors", (value) => !/^(off)?$/i.test(value), `skipping errors ${DIVERGES}`),
  warn("slave_exec_mode", is("IDEMPOTENT"), `IDEMPOTENT ${DIVERGES}`),
  warn("slave_type_conversions", (value) => value.includes("ALL_LOSSY"), `ALL_LOSSY ${DIVERGES}`),
  warn("gtid_strict_mode", is("ON"), "on Galera nodes this has broken state transfers. Set it on replicas.", "galera"),
  warn("relay_log_purge", is("OFF"), "relay logs are never deleted, and will fill their volume.", "replica"),
  warn("binlog_row_image", is("MINIMAL", "NOBLOB"), "the binary logs will not hold enough to undo a change."),
  warn("wsrep_dirty_reads", is("ON"), "a node that has lost the cluster will answer with old rows."),
  warn("wsrep_certify_nonpk", is("OFF"), "writes to tables without a primary key will fail."),
  warn("wsrep_slave_fk_checks", is("OFF"), "cascading changes will not run on the other nodes, which then diverge."),
  warn("wsrep_sst_donor_rejects_queries", is("ON"), "a node serves no queries while it feeds a state transfer."),
  warn("wsrep_auto_increment_control", is("OFF"), "writes that bypass the endpoint can collide on generated keys."),
  warn("innodb_file_per_table", is("OFF"), "the space of dropped tables is never given back."),
  warn("autocommit", is("OFF"), "a client that never commits loses its writes when it disconnects."),
  warn(
    "init_connect",
    isNot(""),
    "if this SQL fails, only administrators can log in. Try it as an application's user.",
  ),
  warn("general_log", is("ON"), "every query is logged, passwords included, which can fill the log volume."),
  warn(
    "query_cache_type",
    isNot("OFF"),
    "the query cache can answer with rows that another node has changed.",
    "galera",
  ),
  warn("slave_max_allowed_packet", below(GiB), "replication stops at a larger event. The default is 1G.", "replica"),
];
