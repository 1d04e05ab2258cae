// Backups and restores of contents that trip the bare tools, on hosts that are not in UTC.
import { readFileSync } from "node:fs";
import path from "node:path";
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { freshHosts, labSite, LabStack, sqlOn } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";
import {
  BACKUP_DIR,
  latestBackup,
  leftovers,
  RECORDS,
  restore,
  rowsOn,
  scratchRows,
  unscheduleBackups,
  writeThrough,
} from "../checks/backup";
import { MINUTES } from "../checks/cluster";

jest.setTimeout(15 * MINUTES);

const site = labSite({ nodes: ["db1"], replicas: ["replica2"] });
const [node, replica] = [site.nodes[0], site.replicas[0]];
const CONTENTS = `SELECT n FROM b_outer; SELECT n, CAST(x AS DOUBLE) FROM by_transaction; SELECT * FROM dated;
  SELECT MD5(bytes) FROM large; SHOW GRANTS FOR owner; SELECT CONVERT_TZ('2026-01-01', '+00:00', 'Lab/East')`;
let stack: LabStack;

const contentsOn = (host: string) => sqlOn(host, `USE awkward; ${CONTENTS}`);

const write = (statements: string) => writeThrough(node, replica, statements);

beforeAll(async () => {
  await freshHosts([node, replica]);
  for (const host of [node, replica]) await labExec(host, "ln -sf /usr/share/zoneinfo/Asia/Tokyo /etc/localtime");
  stack = await LabStack.open(site);
  stack.edit(unscheduleBackups);
  await stack.up();
  // MariaDB does not replicate this.
  for (const host of [node, replica]) await sqlOn(host, "INSTALL SONAME 'auth_ed25519'");
  await write(readFileSync(path.join(__dirname, "fixtures/awkward.sql"), "utf8"));
});
afterAll(() => stack?.remove());

test("a dump keeps the definition of a view that does not work, and passes its drill despite a missing library", async () => {
  await sqlOn(replica, "SET sql_log_bin = 0; INSERT INTO mysql.func VALUES ('absent', 0, 'absent.so', 'function')");
  await stack.succeed("backup", "run", "lab");
  const schema = await labExec(replica, `zstd -dc ${BACKUP_DIR}/latest/logical/schema.sql.zst`);
  expect(schema).toMatch(/^-- Left out.*"broken\\nview".*DROP DATABASE awkward/m);
  const drilled = await stack.cli("backup", "verify", "lab", "--logical");
  expect(drilled).toMatchObject({ exitCode: 0, all: expect.stringMatching(/warning: not all plugins.*absent.so/) });
});

test("a database is replaced despite such a view, and with a BLOB whose dump exceeds the server's packet limit", async () => {
  await write(`SET system_versioning_alter_history = KEEP;
    ALTER TABLE awkward.dated ADD stamp DATETIME DEFAULT NOW(); ALTER TABLE awkward.t ADD stamp DATETIME DEFAULT NOW()`);
  const state = async () => [
    await contentsOn(node),
    await sqlOn(node, "SELECT * FROM awkward.t; SELECT @@system_time_zone, @@max_allowed_packet"),
  ];
  const original = await state();
  expect(original.join()).toMatch(/51.50735092163086[^]*2026-01-01 03:00:00[^]*JST/);
  await restore(stack, "--database", "awkward", "--confirm", "lab");
  expect(await state()).toEqual(original);
});

test.each([[["--cluster"]], [["--table", "awkward.t"]]])(
  "a row that is committed while %j is being prepared stops it",
  async (flags) => {
    await write("DO 0");
    await labExec(replica, `rm -f ${RECORDS}/restore.stage`);
    const restoring = stack.cli("restore", "lab", ...flags, "--confirm", "lab");
    await waitFor("the scratch instance", () => labExec(replica, `cat ${RECORDS}/restore.stage || true`), {
      timeoutSeconds: 30,
    });
    await sqlOn(node, `INSERT INTO awkward.t (n) VALUES (${10 + flags.length})`);
    expect(await restoring).toMatchObject({
      exitCode: 1,
      all: expect.stringContaining("which the running hosts have"),
    });
    expect(await rowsOn(node, "awkward.t")).toContain(10 + flags.length);
    expect(await sqlOn(node, "SELECT @@read_only + 0")).toBe("0");
    expect(await labExec(node, "ls /srv/galerakit/data")).not.toMatch(/fenced|restored/);
  },
);

test("a cluster that is restored from the dump has its plugins, time zones and accounts", async () => {
  await write("DO 0");
  const original = await contentsOn(node);
  await restore(stack, "--cluster", "--logical", "--confirm", "lab");
  expect([await contentsOn(node), await contentsOn(replica)]).toEqual([original, original]);
  expect(await sqlOn(node, "SELECT name FROM mysql.plugin")).toContain("ed25519");
});

test("a transaction that a crash cut short in one binary log is restored whole from the next", async () => {
  await write("CREATE TABLE shop.torn (n INT PRIMARY KEY, filler TEXT)");
  const startServer = "systemctl start galerakit-replica; until mariadb -e 'DO 1' 2>/dev/null; do sleep 0.3; done";
  await labExec(replica, `systemctl stop galerakit-replica; cp -a ${PATHS.DATA_DIR} /var/tmp/before; ${startServer}`);
  await write("USE shop; INSERT INTO torn SELECT seq, REPEAT('x', 1000) FROM seq_1_to_2000");
  const [log] = (await sqlOn(replica, "SHOW MASTER STATUS")).split("\t");
  // What a crash in the middle of writing the log leaves: half of the transaction there, and none of it in the data.
  await labExec(
    replica,
    `pkill -KILL -x mariadbd; systemctl stop galerakit-replica
    rm -r ${PATHS.DATA_DIR}; mv /var/tmp/before ${PATHS.DATA_DIR}
    truncate --size=1000000 ${PATHS.BINLOG_DIR}/${log}; ${startServer}`,
  );
  await write("INSERT INTO shop.torn (n) VALUES (2001)");
  expect(await scratchRows(await restore(stack), "shop.torn")).toHaveLength(2001);
  await restore(stack, "--discard");
});

test("what was logged just before a reseed can still be restored", async () => {
  const gtid = await write("INSERT INTO shop.torn (n) VALUES (2002)");
  await write("DROP TABLE shop.torn");
  await stack.succeed("replica", "reseed", "lab");
  expect(await scratchRows(await restore(stack, "--until", /\b1-1-\d+/.exec(gtid)[0]), "shop.torn")).toHaveLength(2002);
  await restore(stack, "--discard");
});

test("binary logs that a reseed cannot archive are kept, even if the data directory was emptied", async () => {
  await stack.succeed("backup", "run", "lab");
  await write("CREATE TABLE shop.unarchived (n INT PRIMARY KEY)");
  await labExec(
    replica,
    `systemctl stop galerakit-replica; find ${PATHS.DATA_DIR} -mindepth 1 -delete
    mount --bind -o ro ${BACKUP_DIR}/binlogs ${BACKUP_DIR}/binlogs`,
  );
  const { exitCode, all } = await stack.cli("replica", "reseed", "lab", "--confirm", "lab");
  await labExec(replica, `umount ${BACKUP_DIR}/binlogs`);
  expect({ exitCode, all }).toMatchObject({ exitCode: 0, all: expect.stringContaining("could not be archived") });
  const [folder] = /\S+binlog\/replaced-\w+/.exec(all);
  expect(await labExec(replica, `mariadb-binlog ${folder}/binlog.*[0-9]`)).toContain("CREATE TABLE shop.unarchived");
  await stack.succeed("backup", "run", "lab");
});

test("a dump that fails is reported, and the physical backup is kept", async () => {
  await write("INSERT INTO awkward.t (n) VALUES (20); DROP VIEW awkward.orphan");
  const before = await latestBackup(replica);
  await labExec(replica, "ln -s /bin/false /usr/local/bin/mydumper");
  const outcome = await stack.cli("backup", "run", "lab");
  await labExec(replica, "rm /usr/local/bin/mydumper");
  expect(outcome).toMatchObject({ exitCode: 1, all: expect.stringContaining("has only its physical part") });
  expect(await latestBackup(replica)).toMatchObject({ id: expect.not.stringContaining(before.id), logical: null });
  expect(await leftovers(replica)).toEqual([]);
  await restore(stack, "--database", "awkward", "--as", "copy", "--backup", "latest");
  expect(await rowsOn(node, "copy.b_outer")).toEqual([1, 2, 3, 4, 5, 11, 12, 20]);
});
