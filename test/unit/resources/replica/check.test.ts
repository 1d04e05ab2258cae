import { validateConfig } from "../../../../components/config/validate";

const nodes = Object.fromEntries([1, 2, 3].map((n) => [`db${n}`, { address: `192.0.2.1${n}`, disks: ["/dev/vdb"] }]));
const source = { host: "old.example.com", user: "repl", password: "secret", gtid: "0-7-15" };
const byFile = { ...source, gtid: undefined, file: "binlog.000003", position: 4 };

function problemsOf(...replicas: object[]) {
  const entries = replicas.map((one, n) => [`r${n + 1}`, { address: `192.0.2.2${n}`, disks: ["/dev/vdb"], ...one }]);
  const { problems } = validateConfig({
    cluster: { name: "shop", endpoint: "192.0.2.10", nodes },
    replicas: Object.fromEntries(entries),
  });
  return problems.filter(({ key }) => key.startsWith("replicas"));
}

test("several replicas with every kind of option are valid", () => {
  const sources = { old: source, older: { ...byFile, port: 3307, delay: "1 hour" } };
  expect(problemsOf({}, { delay: "1 hour", parallel: { threads: 4 }, connectionName: "main", sources })).toEqual([]);
});

test.each([
  [{ delay: "0.5 seconds" }, "delay", "whole seconds"],
  [{ delay: 3600 }, "delay", "unit"],
  [{ image: "mariadb:11.8" }, "image", "full image name"],
  [{ image: "localhost/a\nExec=sh" }, "image", "full image name"],
  [{ serverId: 1 }, "serverId", "taken by the cluster"],
  [{ gtidDomainId: 1_500_000 }, "gtidDomainId", "taken by the nodes"],
  [{ seed: { node: "db9" } }, "seed.node", "The nodes are db1, db2, db3"],
  [{ seed: { node: "db1", file: "/tmp/a" } }, "seed.file", "Keep one"],
  [{ followCluster: false }, "sources", "Add a source"],
  [{ followCluster: false, delay: "1 hour", sources: { source } }, "followCluster", "no effect"],
  [{ filters: { tables: ["orders"] } }, "filters.tables.0", "shop.orders"],
  [{ filters: { databases: ["a,b"] } }, "filters.databases.0", "without commas"],
  [{ filters: { domains: [1], ignoreDomains: [2] } }, "filters.ignoreDomains", "Keep one"],
  [{ filters: { databases: ["shop"], ignoreTables: ["shop.log%"] } }, "filters.ignoreTables", "in full"],
  [{ filters: { domains: [0] } }, "filters", "all of the cluster's writes"],
  [{ filters: { ignoreServerIds: [1] } }, "filters", "all of the cluster's writes"],
  [{ filters: { databases: ["shop"] }, sources: { source } }, "connectionName", "passes"],
  [{ connectionName: "source", sources: { source } }, "connectionName", "Rename"],
  [{ sources: { a: { ...source, gtid: undefined } } }, "sources.a.gtid", "where to begin"],
  [{ sources: { a: { ...byFile, position: undefined } } }, "sources.a.position", "Give both"],
  [{ sources: { a: { ...source, gtid: "1-7-15" } } }, "sources.a.gtid", "the cluster writes in GTID domain 1"],
  [{ sources: { a: source, b: { ...source, port: 3307 } } }, "sources.b.gtid", "a writes in GTID domain 0"],
  [{ sources: { a: source, b: byFile } }, "sources.b.host", "the source a too"],
  [{ sources: { a: { ...source, password: "x".repeat(33) } } }, "sources.a.password", "at most 32"],
  [{ sources: { a: { ...source, tls: { ca: "ca.pem" } } } }, "sources.a.tls.ca", "not a file name"],
])("%j is refused at %s", (options, key, message) => {
  const errors = problemsOf(options).filter(({ severity }) => severity !== "warning");
  expect(errors).toEqual([{ key: `replicas.r1.${key}`, message: expect.stringContaining(message) }]);
});

test("two replicas cannot share an ID", () => {
  expect(problemsOf({ serverId: 9 }, { serverId: 9 })).toEqual([
    { key: "replicas.r2.serverId", message: "9 is taken by r1. Give this replica another." },
  ]);
});

test("filters warn that backups are incomplete", () => {
  expect(problemsOf({ filters: { ignoreTables: ["shop.cache"] } })).toMatchObject([{ severity: "warning" }]);
});
