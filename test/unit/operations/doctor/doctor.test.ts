import { readFileSync } from "node:fs";
import path from "node:path";
import { Readable } from "node:stream";
import { gzipSync } from "node:zlib";
import fc from "fast-check";
import { InputError } from "../../../../components/core/errors";
import { readCounters } from "../../../../components/operations/doctor/counters";
import { examineFiles } from "../../../../components/operations/doctor/examine";
import { Findings } from "../../../../components/operations/doctor/findings";
import { parseLine } from "../../../../components/operations/doctor/line";
import { renderReport } from "../../../../components/operations/doctor/render";
import { scanLog } from "../../../../components/operations/doctor/scan";
import { CAUSED, countsOf } from "./caused";

const fixture = (name) => path.join(__dirname, "fixtures", `${name}.txt`);
const connections = readFileSync(fixture("connections"), "utf8");
const denied = (user, time = "2026-01-31 09:05:00") => `${time} 7 [Warning] Access denied for user '${user}'@'web1'\n`;

async function scan(chunks, since?) {
  const findings = new Findings();
  const input = Readable.from([chunks].flat().map((chunk) => Buffer.from(chunk)));
  const log = await scanLog(input, findings, { source: "log", since });
  return { findings: findings.list(), log };
}

test.each(Object.entries(CAUSED))("finds what was done to the server, and no more: %s", async (name, caused) => {
  const { findings, logs } = await examineFiles([fixture(name)]);
  expect(countsOf(findings)).toEqual(caused);
  expect(logs[0].unexplainedErrors).toBe(0);
});

test("counts by user and host across files, and repeats no row", async () => {
  const report = await examineFiles(Object.keys(CAUSED).map(fixture));
  expect(report.findings.find(({ kind }) => kind === "denied-login").by).toEqual({
    user: [
      { name: "app", count: 4 },
      { name: "nobody", count: 1 },
    ],
    host: [
      { name: "127.0.0.1", count: 4 },
      { name: "localhost", count: 1 },
    ],
  });
  expect(readFileSync(fixture("replication"), "utf8")).toContain("4111-secret");
  expect(JSON.stringify(report) + renderReport(report)).not.toContain("4111-secret");
  expect(renderReport(report)).toContain("user: app (4), nobody (1)");
});

test.each([
  ["CRLF", connections.replaceAll("\n", "\r\n")],
  ["CR", connections.replaceAll("\n", "\r")],
  ["UTF-16", Buffer.from(`\ufeff${connections}`, "utf16le")],
  ["gzip", gzipSync(connections)],
  ["a web page's spaces and quotes", connections.replaceAll(" ", "\u00a0").replaceAll("'", "\u2019")],
  ["the journal's prefix", connections.replace(/^(?=.)/gm, "Jan 31 09:05:00 db1 mariadbd[123456]: ")],
])("reads a log with %s, wherever its chunks end", async (_, content) => {
  const bytes = Buffer.from(content);
  const property = fc.asyncProperty(fc.integer({ min: 1, max: 700 }), async (size) => {
    const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
      bytes.subarray(n * size, (n + 1) * size),
    );
    const { findings, log } = await scan(chunks);
    expect(countsOf(findings)).toEqual(CAUSED.connections);
    expect(log.lines).toBe(connections.split("\n").length - 1);
  });
  await fc.assert(property, { seed: 1, numRuns: 8 });
});

test.each([
  "260131  9:05:00 [Warning] Text",
  "260131  9:05:00 Text",
  "2026-01-31  9:05:00 140184955893504 [Note] Text",
  "2026-01-31 09:05:00 7 [ERROR] Text",
  "2026-01-31T09:05:00.123456Z 7 [Note] [MY-010914] [Server] Text",
])("reads the time of %j", (line) => {
  expect(parseLine(line)).toMatchObject({ time: "2026-01-31 09:05:00", message: "Text" });
});

// These lines are written from the servers' message formats, not captured.
test.each([
  [
    "aborted-write-timeout",
    "Aborted connection 5 to db: 'a' user: 'b' host: 'c' (Got timeout writing communication packets)",
  ],
  ["aborted-read-error", "Aborted connection 5 to db: 'a' user: 'b' (Got an error reading communication packets)"],
  ["aborted-killed", "Aborted connection 5 to db: 'a' user: 'b' host: 'c' real ip: 'd' (KILLED)"],
  ["aborted-other", "Aborted connection 5 to db: 'a' user: 'b' host: 'c' (Unknown error)"],
  ["replication-interrupted", "Error reading packet from server: Lost connection to server (server_errno=2013)"],
  ["name-lookup", "IP address '192.0.2.1' could not be resolved: Name or service not known"],
  ["disk-full", "mariadbd: Disk is full writing './binlog.000002' (Errcode: 28). Waiting for someone to free space..."],
  ["gcache-too-small", "WSREP: IST first seqno 12 not found from cache, falling back to SST"],
  ["transaction-too-large", "WSREP: transaction size limit (1048576) exceeded: 2097152"],
  ["corruption", "InnoDB: Failed to read page 3 from file './shop/t.ibd': Page read from tablespace is corrupted."],
  [
    "replication-error",
    "Master 'a': Slave SQL: Query: 'Disk full, error code: 1062', Internal MariaDB error code: 1146",
  ],
])("tells %s", async (kind, message) => {
  expect(countsOf((await scan(`260131  9:05:00 [Warning] ${message}`)).findings)).toEqual({ [kind]: 1 });
});

test("an aborted connection keeps its user and host whatever the reason", async () => {
  const { findings } = await scan("Aborted connection 5 to db: 'a' user: 'b' host: 'c' (Unknown error)");
  expect(findings[0].by).toMatchObject({ user: [{ name: "b" }], host: [{ name: "c" }] });
});

test("a very long line is still understood by its ends", async () => {
  const line = `260131  9:05:00 [ERROR] Slave SQL: Query: '${"x".repeat(1e6)}', Internal MariaDB error code: 1062\n`;
  expect(countsOf((await scan(line.match(/[^]{1,65536}/g))).findings)).toEqual({ "replication-duplicate-row": 1 });
});

test("incidents that lie apart count apart", async () => {
  const full = (time) => `2026-01-31 ${time} 0 [ERROR] Disk is full\n`;
  expect(countsOf((await scan(["09:00:00", "09:00:30", "11:00:00"].map(full))).findings)).toEqual({ "disk-full": 2 });
});

test("since leaves out earlier lines", async () => {
  const { findings } = await scan([denied("a", "260130 23:59:59"), denied("b", "260131  0:00:00")], "2026-01-31");
  expect(findings[0].by.user).toEqual([{ name: "b", count: 1 }]);
});

test("names are bounded in number and cannot steer a terminal", async () => {
  const { findings } = await scan([denied("\u001b[2J"), ...Array.from({ length: 1500 }, (_, n) => denied(n))]);
  const users = findings[0].by.user;
  expect([findings[0].count, users.length]).toEqual([1501, 1001]);
  expect(users.slice(0, 2)).toEqual([
    { name: "(others)", count: 501 },
    { name: "?[2J", count: 1 },
  ]);
});

test("errors of no known cause are counted", async () => {
  const { log } = await scan([denied("a"), "2026-01-31 09:05:00 0 [ERROR] Something new\n"]);
  expect(log).toMatchObject({ unexplainedErrors: 1, firstUnexplainedLine: 2 });
});

test("what is not a whole log is refused", async () => {
  for (const file of [__filename.replace("doctor.test", "caused"), __dirname, fixture("absent")])
    await expect(examineFiles([file])).rejects.toThrow(InputError);
  await expect(scan([gzipSync(connections).subarray(0, 600)])).rejects.toThrow("unexpected end");
  await expect(scan([Buffer.from("28b52ffd00", "hex")])).rejects.toThrow("zstd");
});

test.each([
  [{ log_warnings: 2, aborted_clients: 3, aborted_connects: 1, max_used_connections: 5, max_connections: 151 }, {}],
  [{ log_warnings: 1, aborted_clients: 3, aborted_connects: 1 }, { "aborts-not-logged": 4 }],
  [
    { connection_errors_max_connections: 0, max_used_connections: 140, max_connections: 151 },
    { "connection-limit": 1 },
  ],
  [{ wsrep_flow_control_paused_ns: 6e9, uptime: 100, wsrep_flow_control_sent: 9 }, { "flow-control": 9 }],
  [{ wsrep_flow_control_paused_ns: 4e9, uptime: 100, wsrep_flow_control_sent: 9 }, {}],
  [{ wsrep_local_cert_failures: 60, wsrep_local_bf_aborts: 60, wsrep_local_commits: 1e3 }, { "write-conflicts": 120 }],
  [{ binlog_cache_disk_use: 5, binlog_cache_use: 6 }, {}],
])("counters %j show %j", (values, expected) => {
  const found = readCounters(new Map(Object.entries(values).map(([name, value]) => [name, String(value)])));
  expect(Object.fromEntries(found.map(({ rule, count }) => [rule.kind, count]))).toEqual(expected);
});
