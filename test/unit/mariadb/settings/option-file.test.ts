import fc from "fast-check";
import { optionValues, planConfigChange } from "../../../../components/mariadb/settings/change";
import { renderServerOptions, splitByEffect } from "../../../../components/mariadb/settings/option-file";
import { parseOptionFile } from "../../../../components/mariadb/settings/syntax";

const render = (settings, { owned = {}, defaults = {}, version = "11.8" } = {}) =>
  renderServerOptions({ version, owned, defaults, settings });
const options = (text) => text.split("\n").filter((line) => /^\w/.test(line));

describe("renderServerOptions", () => {
  test("says how each line applies, and lets an alias replace a default", () => {
    const settings = { log_slow_query: false, "Back-Log": 90, ansi: true, ignore_db_dirs: ["a", "b c"] };
    const text = render(settings, { owned: { wsrep_on: true }, defaults: { slow_query_log: true, sync_binlog: 1 } });
    expect(options(text)).toEqual([
      "wsrep_on = ON",
      "sync_binlog = 1  # applies live",
      "ansi  # applies by a restart",
      "back_log = 90  # applies by a restart",
      "ignore_db_dirs = a  # applies by a restart",
      'ignore_db_dirs = "b c"  # applies by a restart',
      "log_slow_query = OFF  # applies live",
    ]);
  });

  test("gives one file however YAML or Pulumi deliver the values", () => {
    const typed = { slow_query_log: "on", query_cache_type: "OFF", max_connections: "500", sql_mode: "ansi, oracle" };
    const read = { max_connections: 500, query_cache_type: false, slow_query_log: true, sql_mode: ["ANSI", "ORACLE"] };
    expect(render(typed)).toBe(render(read));
  });

  test("merges provider options into one line", () => {
    const owned = { wsrep_provider_options: "gcache.size=1G;gcs.fc_limit=16" };
    const text = render({ "wsrep-provider-options": ["gcs.fc_limit = 64", "gcs.fc_factor=0.8"] }, { owned });
    expect(parseOptionFile(text).map(({ value }) => value)).toEqual([
      "gcache.size=1G;gcs.fc_limit=64;gcs.fc_factor=0.8",
    ]);
  });

  test("drops a default collation with the character set that it belongs to", () => {
    const defaults = { character_set_server: "utf8mb4", collation_server: "utf8mb4_bin" };
    expect(options(render({ character_set_server: "latin1" }, { defaults }))).toHaveLength(1);
  });

  test("refuses what would replace its own line or add another", () => {
    expect(() => render({ "loose-server-id": 9 }, { owned: { server_id: 1 } })).toThrow("galerakit sets this");
    expect(() => render({ "a\nuser": "root" })).toThrow("not a setting's name");
  });

  test("any text comes back as it was, on one line", () => {
    const text = fc.string({ unit: fc.constantFrom(..."\"'#\\; \t\r\n=[]!snbé😀\u00a0\u2028") });
    const property = fc.property(text, (value) => {
      expect(parseOptionFile(render({ init_connect: value })).map((line) => line.value)).toEqual([value]);
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

test("splitByEffect goes by the series", () => {
  const settings = { max_connections: 200, innodb_buffer_pool_size: "1 GiB", transaction_isolation: "read-committed" };
  expect(splitByEffect(settings, "11.8")).toEqual({
    live: { max_connections: "200", transaction_isolation: "READ-COMMITTED" },
    restart: { innodb_buffer_pool_size: "1G" },
  });
  for (const version of ["10.11", "11.4"])
    expect(splitByEffect(settings, version).live).toEqual({ max_connections: "200" });
});

describe("planConfigChange", () => {
  const plan = (old, next) => planConfigChange(`[mariadbd]\n${old}`, `[mariadbd]\n${next}`, "11.8");

  test.each([
    ["max_allowed_packet=16M # a", "# b\nmax-allowed-packet = 16777216"],
    ["slow_query_log", "log_slow_query = 1"],
    ["back_log=1\nback_log=2", "back_log=2"],
    ["wsrep_cluster_address=gcomm://a", "wsrep_cluster_address=gcomm://a,b\nwsrep_sst_donor=b"],
    ["[sst]\nencrypt=0", "[sst]\nencrypt=3"],
    ["wsrep_provider_options=gcs.fc_limit=9;debug=no", "wsrep_provider_options=debug=no;gcs.fc_limit=9"],
  ])("%j to %j needs nothing", (old, next) => {
    expect(plan(old, next)).toEqual({ restart: [], statements: [] });
  });

  test.each([
    ["", "max_allowed_packet=256M", "max_allowed_packet = 268435456"],
    ["wait_timeout=5", "", "wait_timeout = DEFAULT"],
    [
      "wsrep_provider_options=pc.recovery=no",
      "wsrep_provider_options=pc.recovery=no;evs.join_retrans_period=PT0.2S",
      "wsrep_provider_evs_join_retrans_period = 0.2",
    ],
    ["", "log_slow_query_time=.5", "long_query_time = 0.5"],
    ["", "skip-local-infile", "local_infile = OFF"],
    ["optimizer_switch=mrr=on", "optimizer_switch=loosescan=off", "optimizer_switch = 'default,loosescan=off'"],
    ["", `init_connect="'\\\\é"`, "init_connect = _utf8mb4 X'275cc3a9'"],
  ])("%j to %j is live", (old, next, assignment) => {
    expect(plan(old, next)).toEqual({ restart: [], statements: [`SET GLOBAL ${assignment}`] });
  });

  test.each([
    ["", "back_log=90", "back_log"],
    ["", "wsrep_provider_options=gcs.fc_limit=9", "wsrep_provider_options"],
    ["", "wsrep_provider_options=gcs.fc_limit=9;evs.join_retrans_period=PT1S", "wsrep_provider_options"],
    ["", "wsrep_provider_options=evs.join_retrans_period=x'y", "wsrep_provider_options"],
    ["wsrep_provider_options=evs.join_retrans_period=PT1S", "", "wsrep_provider_options"],
    ["wsrep_node_name=a", "wsrep_node_name=b", "wsrep_node_name"],
    ["", "slave_parallel_workers=4", "slave_parallel_workers"],
    ["host_cache_size=3", "", "host_cache_size"],
    ["enforce_storage_engine=InnoDB", "", "enforce_storage_engine"],
    ["", "max_connections=1; DROP DATABASE shop", "max_connections"],
    ["ignore_db_dirs=a\nignore_db_dirs=b", "ignore_db_dirs=b", "ignore_db_dirs"],
    ["collation_server=latin1_bin", "collation_server=latin1_bin\ncharacter_set_server=latin1", "character_set_server"],
    ["x.replicate_do_db=a\nx.replicate_do_db=b", "x.replicate_do_db=b", "x.replicate_do_db"],
    ["!include /etc/extra.cnf", "", "!include"],
  ])("%j to %j needs a restart", (old, next, name) => {
    expect(plan(old, next)).toEqual({ restart: [name], statements: [] });
  });

  test("optionValues can be compared", () => {
    expect(optionValues("[mariadbd]\ninnodb-page-size=16k").get("innodb_page_size")).toBe("16384");
  });
});

describe("parseOptionFile", () => {
  test("reads groups, comments, quotes and includes", () => {
    const text =
      "\ufeff; a\r\n[client]\r\nport=1\r\n[ MySQLd ] # b\r\nskip-name-resolve\r\ntmpdir = 'C:\\my#dir' # c\r\n";
    const more = "!includedir /etc/x\n[galera]\nbinlog-do-db=a\nbinlog_do_db=b";
    expect(parseOptionFile(text + more).map(({ group, name, value }) => [group, name, value])).toEqual([
      ["client", "port", "1"],
      ["mysqld", "skip_name_resolve", undefined],
      ["mysqld", "tmpdir", "C:\\my#dir"],
      ["mysqld", "!includedir", "/etc/x"],
      ["galera", "binlog_do_db", "a"],
      ["galera", "binlog_do_db", "b"],
    ]);
  });

  test("names the line that the server would refuse", () => {
    expect(() => parseOptionFile("\nport=1", "my.cnf")).toThrow("my.cnf:2: expected a group");
    expect(() => parseOptionFile("[mysqld", "my.cnf")).toThrow("my.cnf:1");
  });
});
