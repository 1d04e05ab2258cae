import { validateConfig } from "../../../../components/config/validate";
import { checkSettings } from "../../../../components/mariadb/settings/check";

const check = (settings, { version = "11.8", role = "galera" } = {}) =>
  checkSettings(settings, { version, role, key: role === "galera" ? "cluster.settings" : "replicas.r1.settings" });
const said = (settings, server?) =>
  check(settings, server).map(({ severity = "error", message }) => `${severity}: ${message}`);
const REPLICA = { role: "replica" };

test.each(["10.11", "11.4", "11.8"])("ordinary settings pass on %s", (version) => {
  const settings = {
    "max-connections": "500",
    MAX_ALLOWED_PACKET: "256 MiB",
    innodb_buffer_pool_size: "100T",
    long_query_time: 0.5,
    log_slow_query_time: "0.50",
    slow_query_log: true,
    "skip-external-locking": true,
    query_cache_type: false,
    sql_mode: ["strict_all_tables", "NO_ZERO_DATE"],
    optimizer_switch: "mrr=on, index_merge=off",
    transaction_isolation: "READ-COMMITTED",
    default_time_zone: "+00:00",
    character_set_server: "utf8",
    collation_server: "utf8_bin",
    max_binlog_cache_size: "18446744073709547520",
    performance_schema_instrument: ["wait/%=ON", "stage/%=OFF"],
    wsrep_provider_options: "gcs.fc_limit = 64; evs.suspect_timeout=PT10S",
    wsrep_OSU_method: "TOI",
    plugin_load_add: "server_audit.so",
    server_audit_logging: "ON",
  };
  expect(said(settings, { version })).toEqual([]);
});

test("a problem names the key as it was written", () => {
  expect(check({ "max-conections": 5 })).toEqual([
    {
      key: "cluster.settings.max-conections",
      message: "MariaDB 11.8 has no such setting. Did you mean max_connections?",
    },
  ]);
});

test.each([
  [{ constructor: 1 }, "no such setting"],
  [{ "a\nb": 1 }, "no such setting"],
  [{ "loose_a\nuser": 1 }, "not a setting's name"],
  [{ log_error_verbosity: 3 }, "MySQL, which MariaDB does not have. Use log_warnings"],
  [{ max_execution_time: 100 }, "max_statement_time, in seconds"],
  [{ innodb_buffer_pool_instances: 8 }, "removed"],
  [{ innodb_defragment: true }, "MariaDB 10.11, which 11.8 does not have"],
  [{ time_zone: "+00:00" }, "Use default_time_zone"],
  [{ sql_log_bin: 0 }, "option file cannot set"],
  [{ max_session_mem_used: "18446744073709551615" }, "every query would fail"],
  [{ max_connections: 5 }, "from 10 to 100000"],
  [{ max_allowed_packet: "2G" }, "from 1024 to 1G"],
  [{ max_allowed_packet: "256MB" }, "such as 256M"],
  [{ innodb_buffer_pool_size: "1.5G" }, "such as 1536M"],
  [{ max_connections: "many" }, "not a whole number"],
  [{ max_connections: true }, "not a whole number"],
  [{ max_connections: [100, 200] }, "one value"],
  [{ max_join_size: 2 ** 64 }, "Put it in quotes"],
  [{ long_query_time: "2s" }, "without a unit"],
  [{ slow_query_log: "maybe" }, "ON or OFF"],
  [{ transaction_isolation: "read committed" }, "Did you mean READ-COMMITTED?"],
  [{ sql_mode: "STRICT_ALL_TABLE" }, "Did you mean STRICT_ALL_TABLES?"],
  [{ optimizer_switch: "mrr" }, "flag with a state"],
  [{ optimizer_trace: "default=on" }, '"default" is not allowed'],
  [{ init_connect: false }, "Quote it"],
  [{ init_connect: "a\0b" }, "control character"],
  [{ init_connect: "é".repeat(2100) }, "bytes that a line"],
  [{ default_time_zone: 0 }, "an offset in quotes"],
  [{ ignore_db_dirs: "a,b" }, "Write a list: [a,b]"],
  [{ binlog_format: "STATEMENT" }, "Galera needs ROW"],
  [{ expire_logs_days: 3 }, "Set capacity.binlog.retention"],
  [{ "loose-datadir": "/x" }, "cannot be set here"],
  [{ loose_datadi: "/x" }, "Did you mean datadir?"],
  [{ loose_skip_wsrep_o: true }, "no such setting"],
  [{ "skip-log-bin": true }, "cannot be set here"],
  [{ skip_ssl: true }, "Set tls"],
  [{ log_slow_query_file: "/x" }, "Set logs"],
  [{ replicate_do_db: "shop" }, "diverge"],
  [{ binlog_ignore_db: "shop" }, "diverge"],
  [{ wsrep_reject_queries: "ALL" }, "out of service"],
  [{ wsrep_desync: 1 }, "out of service"],
  [{ skip_innodb: true }, "out of service"],
  [{ max_allowed_packet: 1024 }, "Add a unit"],
  [{ default_storage_engine: "myisam" }, "InnoDB only"],
  [{ wsrep_provider_options: "pc.ignore_sb=true" }, "both sides of a partition"],
  [{ wsrep_provider_options: ["gcache.size=1G"] }, "capacity.gcache.size"],
  [{ wsrep_provider_options: "gcs.fc_limt=5" }, "Did you mean gcs.fc_limit?"],
  [{ wsrep_provider_options: "evs.suspect_timeout=10" }, "PT30S"],
  [{ wsrep_provider_options: "evs.keepalive_period=PT2S" }, "must not exceed 1/3 of evs.suspect_timeout (PT5S)"],
  [{ wsrep_provider_options: "evs.user_send_window=8" }, "must not exceed evs.send_window"],
  [{ slow_query_log: true, log_slow_query: false }, "same setting as slow_query_log"],
  [{ "wait-timeout": 1, wait_timeout: 2 }, "disagree"],
  [{ relay_log_recovery: "ON", relay_log_purge: "OFF" }, "needs relay_log_purge"],
  [{ innodb_io_capacity: 900, innodb_io_capacity_max: 800 }, "exceeds"],
  [{ server_audit_logging: true }, "plugin_load_add: [server_audit]"],
  [{ encrypt_binlog: true }, "key management"],
  [{ character_set_server: "utf8mb5" }, "no character set"],
  [{ collation_server: "latin1_bin" }, "Set character_set_server to latin1"],
])("refuses %j", (settings, text) => {
  expect(said(settings)).toEqual([expect.stringMatching(/^error/)]);
  expect(said(settings)[0]).toContain(text);
});

test.each([
  [{ slave_skip_errors: [1062, 1032] }, REPLICA, "differ from the cluster"],
  [{ innodb_flush_log_at_trx_commit: 2 }, {}, "loses committed rows"],
  [{ sync_binlog: 0 }, {}, "binary log"],
  [{ plugin_load_add: "file_key_management", encrypt_binlog: true, encrypt_tmp_files: true }, {}, "cannot read"],
  [{ loose_rocksdb_block_size: "8k" }, {}, "unless a plugin adds it"],
  [{ innodb_defragment: true }, { version: "11.4" }, "11.4 may lack it"],
  [{ max_open_cursors: 10 }, { version: "12.3" }, "not in the variable table"],
])("warns of %j", (settings, server, text) => {
  expect(said(settings, server)).toEqual([expect.stringMatching(/^warning/)]);
  expect(said(settings, server)[0]).toContain(text);
});

test("a slip is an error on a series without a variable table too", () => {
  expect(said({ max_conections: 50 }, { version: "12.3" })).toEqual([expect.stringMatching(/^error.*max_connections/)]);
});

test("the retention's two names are told when they disagree", () => {
  const disagreements = (seconds) =>
    said({ expire_logs_days: 7, binlog_expire_logs_seconds: seconds }).filter((text) => text.includes("disagree"));
  expect(disagreements(3600)).toHaveLength(1);
  expect(disagreements(604800)).toEqual([]);
});

test("a replica has rules of its own", () => {
  expect(said({ slave_skip_errors: false, gtid_strict_mode: true }, REPLICA)).toEqual([]);
  expect(said({ replicate_do_db: "shop" }, REPLICA)[0]).toContain("Set replicas.r1.filters");
  expect(said({ slave_parallel_workers: 4 }, REPLICA)[0]).toContain("Set replicas.r1.parallel");
  expect(said({ wsrep_slave_threads: 4 }, REPLICA)[0]).toContain("does not run Galera");
});

describe("across a stack", () => {
  const host = (last) => ({ address: `192.0.2.${last}`, disks: ["/dev/vdb"] });
  const errors = ({ settings = {}, replica = {}, retention = "2 days", every = "4 hours" }) =>
    validateConfig({
      cluster: { name: "shop", endpoint: "192.0.2.10", nodes: { a: host(11), b: host(12), c: host(13) }, settings },
      replicas: { r1: { ...host(21), ...replica } },
      capacity: { binlog: { retention } },
      backup: { every },
    }).problems.flatMap(({ key, severity }) => (severity === "warning" ? [] : key));

  test("binary logs outlive a delay", () => {
    expect(errors({ replica: { delay: "47 hours" } })).toEqual([]);
    expect(errors({ replica: { delay: "48 hours" } })).toEqual(["replicas.r1.delay"]);
  });

  test("binary logs outlive the backup interval", () => {
    expect(errors({ retention: "3 hours" })).toEqual(["capacity.binlog.retention"]);
  });

  test("a replica's settings are judged together with those that it inherits", () => {
    const replica = { settings: { server_audit_logging: true, relay_log_purge: false } };
    const settings = { plugin_load_add: "server_audit", relay_log_recovery: true, max_conections: 50 };
    expect(errors({ replica, settings })).toEqual([
      "cluster.settings.max_conections",
      "replicas.r1.settings.relay_log_recovery",
    ]);
  });

  test("a replica cannot differ in what is built into the data files", () => {
    const replica = { settings: { innodb_page_size: "32k" } };
    expect(errors({ replica })).toEqual(["replicas.r1.settings.innodb_page_size"]);
    expect(errors({ replica, settings: { "innodb-page-size": 32768 } })).toEqual([]);
  });
});
