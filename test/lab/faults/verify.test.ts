// `galerakit verify` under writes: it finds what differs, raises no false alarm, and does not get in the clients' way.
import { readFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";
import { waitFor } from "../../../components/core/wait";
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import { kill } from "../../../scripts/lab";
import { unscheduleBackups, writeThrough } from "../checks/backup";
import { MINUTES, status } from "../checks/cluster";

jest.setTimeout(10 * MINUTES);

const site = labSite();
const [replica] = site.replicas;
const hosts = [...site.nodes, replica];
let stack: LabStack;
let writer, standby;

const write = (statements) => writeThrough(writer, replica, statements);
const onlyOn = (host, statements) =>
  sqlOn(host, `SET sql_log_bin = 0${host === replica ? "" : ", wsrep_on = 0"}; ${statements}`);
const found = ({ differences }) => differences.map(({ table, host, kind }) => `${table} ${host} ${kind}`).sort();
const localWrites = () =>
  Promise.all(hosts.map(async (host) => (await sqlOn(host, "SELECT @@gtid_binlog_pos")).replace(/^1-1-\d+/, "")));
const report = (text) => process.stderr.write(`${text}\n`);
const sessionsOn = (host) =>
  sqlOn(
    host,
    `SELECT COUNT(*) FROM information_schema.processlist WHERE id <> CONNECTION_ID() AND info LIKE 'SELECT COUNT(*), SUM(%'`,
  );

async function verify(...args) {
  const { exitCode, stdout, all } = await stack.cli("verify", "lab", "--json", "--load", "100%", ...args);
  if (!stdout) throw new Error(all);
  return { exitCode, ...JSON.parse(stdout) };
}

const startVerify = (...args) =>
  execa(process.execPath, [path.join(packageRoot, "scripts/galerakit.js"), "verify", "lab", ...args], {
    cwd: stack.directory,
    reject: false,
  });

let runs = 0;

/** Runs `work` while one client numbers rows and each of `statements` is repeated by a client of its own. */
async function underLoad(statements, work) {
  const rows = await RowWriter.start(stack, `numbered_${++runs}`, { pauseMs: 5 });
  const before = await localWrites();
  let running = true;
  let done = 0;
  const clients = statements.map(async (statement) => {
    const connection = await stack.connect(undefined, { multipleStatements: true });
    for (let n = 0; running; n++) {
      // DDL aborts other clients' transactions.
      await connection.query(statement(n)).then(
        () => done++,
        (error) => expect(error.code).toBe("ER_LOCK_DEADLOCK"),
      );
    }
    connection.destroy();
  });
  const started = performance.now();
  try {
    await work(rows);
  } finally {
    running = false;
    await Promise.all([...clients, rows.stop()]);
  }
  const rate = (done + rows.acknowledged.length) / ((performance.now() - started) / 1000);
  report(`${rate.toFixed(0)} transactions a second; longest pause of writes ${rows.longestPauseSeconds.toFixed(2)} s`);
  expect(rows.failures).toBe(0);
  expect(await localWrites()).toEqual(before);
  await rows.verifyOn(hosts);
}

const BUSY = [
  (n) => `UPDATE million SET amount = amount + 1 WHERE id = ${((n * 7919) % 300_000) + 1}`,
  (n) => `BEGIN; INSERT INTO keyless VALUES (${n % 5}, 'x'); DO SLEEP(0.05); ${n % 3 ? "COMMIT" : "ROLLBACK"}`,
  (n) => `REPLACE INTO pairs VALUES ('k${n % 50}', ${n % 7}, ${n})`,
];

beforeAll(async () => {
  await freshHosts(hosts);
  stack = await LabStack.open(site);
  stack.edit(unscheduleBackups);
  await stack.up();
  writer = (await status(stack)).writer;
  standby = site.nodes.find((name) => name !== writer);
  await write(readFileSync(path.join(__dirname, "fixtures/kinds.sql"), "utf8"));
  await write(`USE shop; CREATE TABLE million (id INT PRIMARY KEY, amount INT, note VARCHAR(40));
    CREATE TABLE keyless (n INT, word VARCHAR(9));
    CREATE TABLE pairs (word VARCHAR(20) CHARSET latin1, n INT, v INT, PRIMARY KEY (word, n));
    INSERT INTO pairs SELECT CONCAT(ELT(seq % 4 + 1, 'a', 'B', 'é', '''\\\\'), seq % 100), seq, 0 FROM seq_1_to_20000`);
  for (let from = 0; from < 1e6; from += 1e5)
    await write(`USE shop; INSERT INTO million SELECT seq, 0, MD5(seq) FROM seq_${from + 1}_to_${from + 1e5}`);
});
afterAll(() => stack?.remove());

test("a quiet cluster is compared without a hold, and nothing is written", async () => {
  const positions = () => Promise.all(hosts.map((host) => sqlOn(host, "SELECT @@gtid_binlog_pos")));
  const before = await positions();
  const result = await verify("kinds", "shop.pairs");
  expect(result).toMatchObject({ exitCode: 0, verdict: "equal", tables: 7, rows: 20013, longestHoldSeconds: 0 });
  expect(result.leftOut.map(({ table }) => table)).toEqual(["floats", "numbers"]);
  expect(await positions()).toEqual(before);
  expect(await verify("kinds.numbers")).toMatchObject({ exitCode: 1, verdict: "unknown" });
  expect(await stack.cli("verify", "lab", "shop.milion")).toMatchObject({
    exitCode: 2,
    all: expect.stringContaining("Did you mean shop.million?"),
  });
});

test("heavy writes and a long query raise no false alarm", () =>
  underLoad([...BUSY, () => "SELECT SLEEP(3) FROM million LIMIT 1"], async () => {
    const result = await verify();
    expect(result).toMatchObject({ differences: [], unknown: [], exitCode: 0 });
    expect(result.rows).toBeGreaterThan(1e6);
    for (let run = 0; run < 5; run++)
      expect(await verify("shop.keyless", "shop.pairs")).toMatchObject({ differences: [], unknown: [], exitCode: 0 });
  }));

test("one changed row in a million is found, on a node and on a replica", async () => {
  await onlyOn(standby, "UPDATE shop.million SET amount = 1 WHERE id = 654321");
  await onlyOn(replica, "UPDATE shop.million SET note = UPPER(note) WHERE id = 987654");
  await underLoad(BUSY, async () => {
    const { exitCode, stdout } = await stack.cli("verify", "lab", "shop.million");
    report(stdout);
    expect(exitCode).toBe(1);
    expect(stdout.match(/shop\.million: .*/g)).toEqual([
      expect.stringMatching(`${standby} has other rows .* where id > 654320 and id <= 654321\\.$`),
      expect.stringMatching(`${replica} has other rows .* where id > 987653 and id <= 987654\\.$`),
    ]);
    expect(stdout).toMatch(new RegExp(`recover \\S+ --discard ${standby}[^]*replica reseed \\S+ ${replica}`));
  });
  await onlyOn(standby, "UPDATE shop.million SET amount = 0 WHERE id = 654321");
  await onlyOn(replica, "UPDATE shop.million SET note = LOWER(note) WHERE id = 987654");
});

test("differences that a plain checksum misses are found", async () => {
  const large = "REPEAT('x', @@max_allowed_packet DIV 4 * 3)";
  // The columns, the rows, and what one host does to them.
  const cases = {
    twice: ["(a INT)", "(1), (1), (3)", "UPDATE $ SET a = 2 WHERE a = 1"],
    absent: ["(a TEXT)", "(NULL)", "UPDATE $ SET a = ''"],
    swapped: ["(a INT, b INT)", "(NULL, 1)", "UPDATE $ SET a = 1, b = NULL"],
    boundary: ["(a CHAR(5), b CHAR(5))", "('a,', 'b')", "UPDATE $ SET a = 'a', b = ',b'"],
    letter_case: ["(a VARCHAR(5) PRIMARY KEY)", "('a'), ('')", "UPDATE $ SET a = 'A' WHERE a = 'a'"],
    padding: ["(a VARCHAR(5))", "('a')", "UPDATE $ SET a = 'a '"],
    single: ["(a FLOAT)", "(1.2345678)", "UPDATE $ SET a = 1.2345679"],
    wide: ["(a DOUBLE)", "(0.3)", "UPDATE $ SET a = 0.1e0 + 0.2e0"],
    large: ["(a LONGBLOB, b LONGBLOB)", `(${large}, ${large})`, "UPDATE $ SET b = CONCAT(b, 'y')"],
    moment: ["(a TIMESTAMP(6) PRIMARY KEY)", "('2026-10-25 00:30')", "UPDATE $ SET a = a + INTERVAL 1 MICROSECOND"],
    hidden: ["(a INT, b INT INVISIBLE)", "(1)", "UPDATE $ SET b = 1"],
    choice: ["(a ENUM('z', 'a') PRIMARY KEY)", "('z')", "UPDATE $ SET a = 'a'"],
    place: ["(a POINT)", "(POINT(1, 2))", "UPDATE $ SET a = POINT(2, 1)"],
    history: ["(a INT PRIMARY KEY) WITH SYSTEM VERSIONING", "(1); UPDATE $ SET a = 2", "DELETE HISTORY FROM $"],
    beyond: ["(a INT PRIMARY KEY)", "(1), (2)", "INSERT INTO $ VALUES (3)"],
    "o'dd .": ["(`a``b` INT PRIMARY KEY, v DOUBLE AS (RAND()))", "(1, DEFAULT)", "DELETE FROM $"],
    altered: ["(a INT)", "(1)", "ALTER TABLE $ ADD INDEX (a)"],
    dropped: ["(a INT)", "(1)", "DROP TABLE $"],
  };
  const each = (statement) =>
    Object.entries(cases)
      .map(([name, parts]) => statement(parts).replaceAll("$", `subtle.\`${name}\``))
      .join(";\n");
  await write(`CREATE DATABASE subtle; ${each(([columns, rows]) => `CREATE TABLE $ ${columns}; INSERT INTO $ VALUES ${rows}`)};
    CREATE TABLE subtle.local (a INT PRIMARY KEY) ENGINE = MyISAM`);
  await sqlOn(replica, "SET GLOBAL time_zone = '+09:00'");
  expect(await verify("subtle")).toMatchObject({ differences: [], unknown: [], exitCode: 0 });

  await onlyOn(replica, `${each(([, , change]) => change)}; CREATE TABLE subtle.added (a INT)`);
  await onlyOn(standby, "INSERT INTO subtle.local VALUES (1)");
  const result = await verify("subtle");
  const kinds = { altered: "definition", dropped: "missing", added: "extra" };
  const expected = [...Object.keys(cases), "added"].map((name) => `${name} ${replica} ${kinds[name] ?? "rows"}`);
  expect(found(result)).toEqual([...expected, `local ${standby} rows`].sort());
  expect(result.advice.join()).not.toContain("--discard");
  await write("DROP DATABASE subtle");
});

test("DDL during the run raises no false alarm", async () => {
  await write(`USE shop; CREATE TABLE one (n INT PRIMARY KEY) SELECT 1 AS n; CREATE TABLE two LIKE one`);
  const churn = [
    "RENAME TABLE one TO spare, two TO one, spare TO two",
    "ALTER TABLE pairs ADD extra INT",
    "TRUNCATE keyless",
    "ALTER TABLE pairs DROP extra",
  ];
  await underLoad([(n) => `${churn[n % 4]}; DO SLEEP(0.2)`], async () => {
    for (let run = 0; run < 4; run++) {
      const result = await verify("shop.one", "shop.two", "shop.pairs", "shop.keyless");
      expect(result.differences).toEqual([]);
      expect(result.tables).toBeGreaterThan(0);
    }
  });
  // The churn may have ended halfway through its round.
  await write("ALTER TABLE shop.pairs DROP IF EXISTS extra");
});

test("a long read gives way to replicated DDL, and ends when the command is killed", async () => {
  // The rows share these defaults on disk, so the table is small and still takes long to hash.
  await write(`USE shop; CREATE TABLE slow (n INT) SELECT seq AS n FROM seq_1_to_200000;
    ALTER TABLE slow ADD words TEXT DEFAULT '${"x".repeat(60_000)}'`);
  const command = startVerify(
    "shop.slow",
    ...site.nodes.flatMap((name) => (name === writer ? [] : ["--without", name])),
  );
  const reading = () => waitFor("the read", async () => (await sessionsOn(replica)) === "1", { timeoutSeconds: 60 });
  await reading();
  const gtid = await sqlOn(writer, "ALTER TABLE shop.slow COMMENT 'altered'; SELECT @@gtid_binlog_pos");
  expect(await sqlOn(replica, `SELECT MASTER_GTID_WAIT('${gtid}', 8)`)).toBe("0");
  await reading();
  command.kill("SIGKILL");
  for (const host of [writer, replica])
    await waitFor("the read to end", async () => (await sessionsOn(host)) === "0", { timeoutSeconds: 8 });
  await write("DROP TABLE shop.slow");
});

test("a long write that keeps the lock away does not stall other clients", () =>
  underLoad([...BUSY.slice(1), () => "UPDATE million SET amount = 1 + SLEEP(10) WHERE id = 1"], async (rows) => {
    await rows.more(20);
    const before = rows.acknowledged.length;
    const result = await verify("shop.pairs");
    report(`longest hold ${result.longestHoldSeconds} s`);
    expect(result.longestHoldSeconds).toBeGreaterThan(0.3);
    expect(result.differences).toEqual([]);
    expect(result.verdict === "equal" ? "equal" : result.unknown[0].reason).toMatch(/equal|one position/);
    expect(rows.acknowledged.length).toBeGreaterThan(before);
    expect(rows.longestPauseSeconds).toBeLessThan(5);
  }));

test("a frozen command holds writes for no more than a moment", () =>
  underLoad(BUSY, async (rows) => {
    const watcher = await stack.connect(writer);
    const isHeld = async () =>
      (await watcher.query("SHOW PROCESSLIST"))[0].some(({ State }) => State === "Waiting for backup lock");
    // A try may miss the hold, which lasts some milliseconds.
    const freeze = async () => {
      const command = startVerify("shop.pairs");
      while (command.exitCode === null && !(await isHeld()));
      command.kill("SIGSTOP");
      await sleep(300);
      if (await isHeld()) return { command };
      command.kill("SIGKILL");
    };
    const { command } = await waitFor("a hold", freeze, { timeoutSeconds: 120 });
    try {
      await rows.more(10, 10);
      expect(await isHeld()).toBe(false);
      command.kill("SIGCONT");
      expect(await command).toMatchObject({ exitCode: 0 });
    } finally {
      command.kill("SIGKILL");
      watcher.destroy();
    }
  }));

test("a stopped replica and a dead node are unknown, never equal", async () => {
  await stack.succeed("replica", "stop", "lab", replica);
  await write("DO 0");
  expect(await verify("shop.pairs")).toMatchObject({ exitCode: 0 });
  await sqlOn(writer, "UPDATE shop.pairs SET v = v + 1 LIMIT 1");
  await kill(standby);
  await waitFor(
    "a view without it",
    async () => /\t2$/.test(await sqlOn(writer, "SHOW STATUS LIKE 'wsrep_cluster_size'")),
    {
      timeoutSeconds: 60,
    },
  );
  const result = await verify("shop.pairs");
  expect(result).toMatchObject({ exitCode: 1, verdict: "unknown", differences: [], tables: 1 });
  expect(result.unknown).toMatchObject([
    { host: standby },
    { host: replica, reason: expect.stringMatching(/stopped/) },
  ]);
  expect(await verify("shop.pairs", "--without", standby, "--without", replica)).toMatchObject({ exitCode: 0 });
});
