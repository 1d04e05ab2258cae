import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { formatProblem } from "../../../../../components/core/errors";
import { readInput } from "../../../../../scripts/cli/init/common/input";
import { importSettings } from "../../../../../scripts/cli/init/settings";

const read = (...texts) =>
  importSettings(
    texts.map((text, index) => ({ label: `${index}.cnf`, text })),
    "11.8",
  );
const sample = read(readInput(path.join(__dirname, "fixtures", "my.cnf")));

test("settings keep their values, and some become keys of their own", () => {
  expect(sample.draft).toEqual({
    clusterName: "shop",
    binlogRetention: "10 days",
    hosts: [11, 12, 13].map((n, index) => ({ name: `db${index + 1}`, role: "galera", address: `198.51.100.${n}` })),
    settings: {
      max_connections: 500,
      innodb_buffer_pool_size: "4G",
      long_query_time: "0.50",
      skip_name_resolve: true,
      sql_mode: "STRICT_TRANS_TABLES,NO_ZERO_DATE",
      init_connect: "SET @greeting = 'grüß # dich'",
      wsrep_provider_options: "evs.suspect_timeout=PT30S;evs.inactive_timeout=PT1M",
    },
  });
});

test("everything else is reported with its line and a reason, and no password", () => {
  const expected = [
    /:3 \[client\]: .*does not read it/,
    /:6 datadir: cannot be set here/,
    /:15 max_conections: .*Did you mean max_connections/,
    /:16 tmpdir: is a Windows path/,
    /:21 wsrep_sst_auth: is a secret/,
    /:22 wsrep_provider_options: gcache.size/,
    /:25 \[mariadb-10.6\]/,
    /:27 !includedir .*not followed/,
  ];
  expect(sample.leftOut.map(formatProblem)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  expect(JSON.stringify(sample)).not.toContain("s3cret");
});

test("a later file wins, also through an alias, and a large number stays exact", () => {
  const { draft } = read(
    "[mysqld]\ntable_cache=100\nmax_join_size=18446744073709551615",
    "[mariadb-11.8]\ntable_open_cache=200",
  );
  expect(draft.settings).toEqual({ table_open_cache: 200, max_join_size: "18446744073709551615" });
});

test("nodes may be given by name, and a retention as part of a day", () => {
  const { draft } = read(
    "[galera]\nwsrep_cluster_address=gcomm://a.example.com, 192.0.2.2:4567,\nexpire_logs_days=0.5",
  );
  expect(draft.binlogRetention).toBe("0.5 days");
  expect(draft.hosts).toEqual([
    { name: "db1", role: "galera", ssh: { host: "a.example.com" } },
    { name: "db2", role: "galera", address: "192.0.2.2" },
  ]);
});

test.each([
  [String.raw`tmpdir=\\files\tmp`, "Windows path"],
  ["report-host=db1", "suits one server"],
  ["wsrep_cluster_address=gcomm://", "cluster.nodes"],
  ["expire_logs_days=0", "capacity.binlog.retention"],
])("%s is left out", (line, reason) => {
  const { draft, leftOut } = read(`[mysqld]\n${line}`);
  expect(draft).toEqual({ settings: {} });
  expect(leftOut.map(formatProblem)).toEqual([expect.stringContaining(reason)]);
});

test("a file that only includes others is refused", () => {
  expect(() => read("[client-server]\n!includedir /etc/mysql/conf.d/")).toThrow("Name the files that it includes.");
});

test("a code page is not guessed, and costs only the values that depend on it", () => {
  const folder = mkdtempSync(path.join(tmpdir(), "galerakit-settings-"));
  const file = path.join(folder, "my.ini");
  writeFileSync(file, "# Größe\r\n[mysqld]\r\nmax_connections=20\r\ninit_connect=SET @a='ü'\r\n", "latin1");
  const { draft, leftOut } = read(readInput(file));
  rmSync(folder, { recursive: true });
  expect(draft.settings).toEqual({ max_connections: 20 });
  expect(leftOut.map(formatProblem)).toEqual([expect.stringMatching(/:4 init_connect: .*Save it as UTF-8/)]);
});

test.each([
  "loose_authentication_ldap_simple_bind_root_pwd=s3cret",
  "loose-spider-remote-passwd=s3cret",
  "loose_plugin_passphrase_2=s3cret",
  "loose_plugin_api_key=s3cret",
  "loose_hashicorp_key_management_vault_url=https://u:s3cret@vault.example.com/v1",
  "wsrep_notify_cmd=/bin/notify --password=s3cret",
  "wsrep_notify_cmd=/bin/notify --api-token s3cret",
  "wsrep_notify_cmd=/bin/notify -ps3cret",
  "wsrep_notify_cmd=curl -u me:s3cret example.com",
  "init_connect=CREATE USER a IDENTIFIED BY 's3cret'",
  "max_connections=500 wsrep_sst_auth=sst:s3cret",
  "wsrep_provider_options=socket.ssl_password=s3cret",
])("%s is a secret", (line) => {
  const result = read(`[mysqld]\n${line}`);
  expect(result.leftOut.map(formatProblem)).toEqual([expect.stringContaining("is a secret")]);
  expect(JSON.stringify(result)).not.toContain("s3cret");
});

test.each([
  "disconnect_on_expired_password=ON",
  "default_password_lifetime=90",
  "loose_plugin_require_password=ON",
  "loose_cracklib_password_check_dictionary=/usr/share/dict",
  "loose_hashicorp_key_management_vault_url=https://vault.example.com:8200/v1",
  "wsrep_notify_cmd=/bin/notify --port=25 --to ops@example.com",
  "init_connect=SET @a:=1,@b:=2",
])("%s is no secret", (line) => {
  expect(read(`[mysqld]\n${line}`).leftOut).toEqual([]);
});

test.each([
  ['wsrep_sst_auth: "sst:s3cret"', "0.cnf:3 wsrep_sst_auth:"],
  ["wsrep_sst_auth sst:s3cret==", "0.cnf:3 wsrep_sst_auth:"],
  ['"s3cret"', "0.cnf:3:"],
  ["!s3cret", "0.cnf:3:"],
  ["wsrep_provider_options=socket.ssl_password s3cret", "0.cnf:3 wsrep_provider_options: socket.ssl_password"],
])("of the malformed %s, only the place and the name are shown", (line, shown) => {
  const { leftOut } = read(`[mysqld]\nmax_connections=20\n${line}`);
  expect(leftOut.map(formatProblem)).toEqual([`${shown} is not written as name=value.`]);
});

test.each([
  [["index_merge=off", "mrr=on"], "index_merge=off,mrr=on"],
  [["index_merge=off", "mrr=on,default"], "mrr=on,default"],
  [["index_merge=off", "{{ more }}", "mrr=default"], "index_merge=off,mrr=default"],
])("the optimizer_switch lines %j give %s", (values, merged) => {
  const { draft } = read(...values.map((value) => `[mysqld]\noptimizer_switch=${value}`));
  expect(draft.settings).toEqual({ optimizer_switch: merged });
});

test("what the inventory overrides is left out, and not said to be read", () => {
  const files = [{ label: "a", text: "[galera]\nwsrep_cluster_address=gcomm://a,b\nwsrep_cluster_name=shop" }];
  const other = importSettings(files, "11.8", { hosts: [], clusterName: "other" });
  expect(other.summary).toBe("Settings: 0 carried over.");
  expect(other.leftOut.map(formatProblem)).toEqual([
    "a:2 wsrep_cluster_address: the inventory gives the nodes, and wins.",
    "a:3 wsrep_cluster_name: the inventory gives another name, and wins.",
  ]);
  expect(importSettings(files, "11.8", { hosts: [], clusterName: "shop" }).summary).toMatch(
    /own: wsrep_cluster_name.$/,
  );
});

test("a cluster name that a stack cannot take is refused for its form, and an earlier one does not stand in", () => {
  const { draft, leftOut } = read('[galera]\nwsrep_cluster_name=old\nwsrep_cluster_name="Shop Cluster"');
  expect(draft.clusterName).toBeUndefined();
  expect(leftOut.map(formatProblem)).toEqual([expect.stringMatching(/:3 .*not a name of up to 32 letters/)]);
});
