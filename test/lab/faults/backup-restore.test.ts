// `galerakit restore`: to a point, past damage and gaps, after a promotion, and from the off-site copy alone.
import { readFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { waitFor } from "../../../components/core/wait";
import { freshHosts, labSite, LabStack, sqlOn } from "../../../scripts/dev/harness";
import { labExec, labHost } from "../../../scripts/lab";
import {
  BACKUP_DIR,
  idle,
  latestBackup,
  leftovers,
  PROGRAM,
  restore,
  rowsOn,
  scratchRows,
  unscheduleBackups,
  writeThrough,
} from "../checks/backup";

jest.setTimeout(900_000);

const site = labSite({ nodes: ["db1"], spares: ["spare1"] });
const [node, replica, vault] = [site.nodes[0], site.replicas[0], site.spares[0]];
const PASSWORD = "an off-site 'password' $HOME #1";
const ODD = "`we ird.ü`.`-a/b``c`";
let stack: LabStack;
let sftpKey: string;

const upTo = (count: number) => Array.from({ length: count }, (_, index) => index + 1);
const vaultFiles = (command = "sha256sum") =>
  labExec(vault, `find /home/vault/galerakit -type f | sort | xargs ${command}`);

const write = (statements: string) => writeThrough(node, replica, statements);
const insert = (first: number, last = first) =>
  write(`INSERT INTO shop.t (n) SELECT seq FROM shop.seq_${first}_to_${last}`);

async function refusal(exitCode: number, ...flags: string[]) {
  const outcome = await stack.cli("restore", "lab", ...flags);
  expect({ exitCode: outcome.exitCode, all: outcome.all }).toMatchObject({ exitCode });
  return outcome.all;
}

async function newStack() {
  await freshHosts([node, replica]);
  stack?.remove();
  stack = await LabStack.open(site);
  const { address, hostKey } = labHost(vault);
  stack.edit((config) => {
    unscheduleBackups(config);
    config.backup.offsite = { sftp: { host: address, user: "vault", hostKey } };
  });
  await stack.setSecret("backup.offsite.password", PASSWORD);
  await stack.setSecret("backup.offsite.sftp.privateKey", sftpKey);
  await stack.up();
}

beforeAll(async () => {
  await freshHosts([vault]);
  sftpKey = await labExec(
    vault,
    `useradd -m -p '*' -s /bin/sh vault; mkdir /home/vault/.ssh; ssh-keygen -q -t ed25519 -N '' -f /run/key
    cp /run/key.pub /home/vault/.ssh/authorized_keys; cat /run/key`,
  );
  await newStack();
  await write(`CREATE TABLE shop.t (n INT PRIMARY KEY, note VARCHAR(20) DEFAULT 'marker-row');
    CREATE DATABASE \`we ird.ü\`; CREATE TABLE ${ODD} (n INT PRIMARY KEY, b BLOB); INSERT INTO ${ODD} VALUES (1, 0x00ff0a27)`);
  await insert(1, 10);
  await stack.succeed("backup", "run", "lab");
}, 900_000);

afterAll(() => stack?.remove());

test("a scratch instance stops at a GTID or a time, across several logs", async () => {
  await insert(11);
  await labExec(replica, `${PROGRAM} archive`);
  const twelfth = await insert(12);
  await insert(13);
  await sleep(1100);
  const between = new Date().toISOString().replace(/\.\d+/, "");
  await insert(14);
  for (const [flags, rows] of [
    [["--before", twelfth], 11],
    [["--until", twelfth, "--logical"], 12],
    [["--before", between], 13],
    [[], 14],
  ] as const) {
    expect(await scratchRows(await restore(stack, ...flags), "shop.t")).toEqual(upTo(rows));
  }
  expect(await refusal(1, "--until", "1-1-99999")).toContain("the archived binary logs end before");
  expect(await refusal(1, "--until", twelfth.replace("1-1-", "1-7-"))).toContain("hold no transaction");
  await restore(stack, "--discard");
  expect(await leftovers(replica)).toEqual([]);
});

test("a table is replaced only with the cluster's name, and the old one is kept", async () => {
  await write("DELETE FROM shop.t WHERE n > 3");
  const { matches } = JSON.parse(await stack.succeed("backup", "search", "lab", "delete from shop.t", "--json"));
  const flags = ["--table", "shop.t", "--before", matches[0].gtid];
  expect(await refusal(2, ...flags)).toContain("--confirm lab");
  expect(await rowsOn(node, "shop.t")).toEqual(upTo(3));
  const { aside } = await restore(stack, ...flags, "--confirm", "lab");
  expect(await rowsOn(node, "shop.t")).toEqual(upTo(14));
  await labExec(replica, `zstd -dc ${aside} | grep -qF "(3,'marker-row');"`);

  await restore(stack, "--database", "we ird.ü", "--as", "co`py", "--logical");
  expect(await sqlOn(node, "SELECT HEX(b) FROM `co``py`.`-a/b``c`")).toBe("00FF0A27");
});

test("a restore refuses to drop what a stopped replica has not got", async () => {
  await stack.succeed("replica", "stop", "lab");
  await sqlOn(node, "CREATE TABLE shop.places (n INT PRIMARY KEY)");
  expect(await refusal(1, "--cluster", "--confirm", "lab")).toContain("which the running hosts have");
  await stack.succeed("replica", "start", "lab");
  await write("DROP TABLE shop.places");
});

test("damage and gaps are found before the cluster is touched", async () => {
  const uuid = () => sqlOn(node, "SHOW STATUS LIKE 'wsrep_cluster_state_uuid'");
  const before = await uuid();
  // There is one backup so far. With an earlier one, a restore would fall back on that.
  for (const statement of ["CREATE TABLE shop.brief (n INT PRIMARY KEY)", "DROP TABLE shop.brief"]) {
    await write(statement);
    await labExec(replica, `${PROGRAM} archive`);
  }
  const needed = (await labExec(replica, `ls ${BACKUP_DIR}/binlogs/*.zst`)).trim().split("\n").at(-2);
  const flip = "printf XXXX | dd of=$file bs=1 seek=200 conv=notrunc status=none";
  for (const [file, harm, message] of [
    [`${BACKUP_DIR}/latest/physical.mbstream.zst`, flip, "the backup is damaged"],
    [needed, flip, "is missing or damaged"],
    [needed.replace(/zst$/, "json"), "rm $file", "the binary logs lack"],
  ]) {
    // Otherwise the archive job would mend the gap from the server's own logs.
    await sqlOn(replica, "PURGE BINARY LOGS BEFORE NOW() + INTERVAL 1 DAY");
    await labExec(replica, `file=${file}; cp $file /run/saved; ${harm}`);
    expect(await refusal(1, "--cluster", "--confirm", "lab")).toContain(message);
    if (message === "the backup is damaged") {
      expect((await stack.cli("backup", "verify", "lab")).exitCode).toBe(1);
      expect((await stack.cli("status", "lab")).all).toContain("the drill job failed");
      await labExec(replica, `${PROGRAM} offsite; cp /run/saved ${file}`);
      expect(await refusal(1, "--offsite")).toContain("failed its drill");
      await stack.succeed("backup", "verify", "lab");
      await labExec(replica, `${PROGRAM} offsite`);
      await restore(stack, "--offsite", "--dry-run");
    }
    await labExec(replica, `cp /run/saved ${file}`);
  }
  expect(await stack.succeed("backup", "list", "lab")).toContain("passed");
  expect(await uuid()).toBe(before);
  expect(await leftovers(replica)).toEqual([]);
});

test("every kind of column comes back exactly, FLOATs included, from a dump and into another database", async () => {
  await write(readFileSync(path.join(__dirname, "fixtures/kinds.sql"), "utf8").replace(/;\s*$/, ""));
  const contents = async (database: string) => {
    const sums = await sqlOn(node, `USE ${database}; CHECKSUM TABLE every, Every, \`o'dd \`\`.\`, dated, own_period`);
    const rest = "SELECT CAST(x AS DOUBLE), row_start FROM dated FOR SYSTEM_TIME ALL ORDER BY 2; SELECT * FROM seen";
    return [sums.replaceAll(`${database}.`, ""), await sqlOn(node, `USE ${database}; ${rest}`)];
  };
  const original = await contents("kinds");
  expect(original[0]).not.toMatch(/\t(NULL|0)$/m);
  expect(original[1]).toContain("51.50735092163086");
  await stack.succeed("backup", "run", "lab");
  await restore(stack, "--database", "kinds", "--as", "copy", "--logical", "--allow-rounding");
  expect(await contents("copy")).toEqual(original);
  expect(Number(await sqlOn(node, "SELECT NEXTVAL(copy.numbers)"))).toBeGreaterThan(500);

  const { aside } = await restore(stack, "--table", "kinds.every", "--confirm", "lab");
  expect(await contents("kinds")).toEqual(original);
  expect(await labExec(replica, `zstd -dc ${aside}`)).toContain("51.50735092163086");
  expect(await sqlOn(node, "SHOW TRIGGERS FROM kinds")).toContain("note_it");
  expect((await stack.cli("status", "lab")).all).toContain(`${aside} holds`);
  await write("DROP DATABASE kinds; DROP DATABASE copy");
});

test("the whole cluster goes back to before a mistake, with GTIDs that were never used", async () => {
  const rows = await rowsOn(node, "shop.t");
  const mistake = await write("DROP DATABASE shop");
  const { aside } = await restore(stack, "--cluster", "--before", mistake, "--confirm", "lab");
  await labExec(node, `test -d ${aside[node]}/mysql`);
  expect(await labExec(replica, "ls /srv/galerakit/data")).toMatch(/^replaced-/m);
  const gtid = await insert(15);
  expect(Number(gtid.split("-")[2])).toBeGreaterThan(1e9);
  expect(await rowsOn(replica, "shop.t")).toEqual([...rows, 15]);
  await stack.succeed("status", "lab");
});

test("a failback from a promoted replica keeps its writes", async () => {
  const rows = await rowsOn(node, "shop.t");
  await stack.succeed("replica", "promote", "lab");
  await sqlOn(replica, "INSERT INTO shop.t (n) VALUES (16)");
  await stack.succeed("backup", "run", "lab");
  await sqlOn(replica, "INSERT INTO shop.t (n) VALUES (17)");
  expect(await refusal(1, "--cluster", "--confirm", "lab")).toContain("replica freeze");
  await stack.succeed("replica", "freeze", "lab");
  expect(await refusal(1, "--cluster", "--backup", "latest", "--confirm", "lab")).toContain("this restore lacks");
  await restore(stack, "--cluster", "--confirm", "lab");
  const connection = await waitFor("the endpoint", () => stack.connect().catch(() => undefined), {
    timeoutSeconds: 60,
  });
  await connection.query("INSERT INTO t (n) VALUES (18)").finally(() => connection.destroy());
  await insert(19);
  expect(await rowsOn(replica, "shop.t")).toEqual([...rows, 16, 17, 18, 19]);
});

test("the off-site copy has its own retention, and no readable name or row", async () => {
  const remote = (words: string) => labExec(replica, `rclone --config /etc/galerakit/rclone.conf ${words}`);
  const origin = (await labExec(replica, `cat ${BACKUP_DIR}/origin`)).trim();
  const daysAgo = (days: number) => new Date(Date.now() - days * 864e5).toISOString().replace(/[-:]|\.\d+/g, "");
  const [expired, kept] = [daysAgo(31), daysAgo(29)];
  for (const id of [expired, kept]) await remote(`touch offsite:${origin}/backups/${id}/manifest.json`);
  await labExec(replica, `${PROGRAM} offsite`);
  const listing = await remote(`lsf offsite:${origin}/backups`);
  expect([listing.includes(expired), listing.includes(kept)]).toEqual([false, true]);
  await remote(`purge offsite:${origin}/backups/${kept}`);
  expect(await vaultFiles()).not.toMatch(/manifest|binlog|\.zst/);
  expect(await vaultFiles("head -qc 6")).toMatch(/^(RCLONE)+$/);
});

test("logs go off site while a backup's upload drags on", async () => {
  const origin = (await labExec(replica, `cat ${BACKUP_DIR}/origin`)).trim();
  const count = async () =>
    Number(await labExec(replica, `rclone --config /etc/galerakit/rclone.conf lsf offsite:${origin}/binlogs | wc -l`));
  const ballast = `${BACKUP_DIR}/latest/ballast`;
  await labExec(
    replica,
    `head -c 50M /dev/zero >${ballast}; systemd-run -q -E RCLONE_BWLIMIT=50k --unit slow ${PROGRAM} offsite
    until pgrep -f 'rclone.*outbox/[b]ackups' >/dev/null; do sleep 0.2; done`,
  );
  const before = await count();
  await write("CREATE TABLE shop.meanwhile (n INT PRIMARY KEY)");
  await labExec(replica, `${PROGRAM} between`);
  await waitFor("the new log", async () => (await count()) >= before + 2, { timeoutSeconds: 120, intervalMs: 2000 });
  // This leaves half a file in the copy, which must not stand in the way of the restore below.
  await labExec(replica, `systemctl is-active slow; systemctl stop slow; rm ${ballast}`);
  await idle(replica);
});

test("with all hosts wiped, a new stack is restored from the off-site copy, and leaves it as it is", async () => {
  await insert(20);
  const rows = await rowsOn(node, "shop.t");
  await labExec(replica, `${PROGRAM} between`);
  const origin = (await labExec(replica, `cat ${BACKUP_DIR}/origin`)).trim();
  const files = (await vaultFiles()).trim().split("\n");

  await newStack();
  await stack.succeed("backup", "run", "lab");
  expect(await refusal(2, "--cluster", "--offsite", "--confirm", "lab")).toContain(origin);
  await restore(stack, "--cluster", "--offsite", "--from", origin, "--confirm", "lab");

  // The new stack generated another password for the application.
  const connection = await waitFor("the endpoint", () => stack.connect().catch(() => undefined), {
    timeoutSeconds: 60,
  });
  await connection.query("INSERT INTO t (n) VALUES (21)").finally(() => connection.destroy());
  await insert(22);
  expect(await rowsOn(replica, "shop.t")).toEqual([...rows, 21, 22]);
  expect(await sqlOn(node, `SELECT HEX(b) FROM ${ODD}`)).toBe("00FF0A27");
  expect((await vaultFiles()).split("\n")).toEqual(expect.arrayContaining(files));
  await idle(replica);
  expect((await latestBackup(replica))?.databases).toContain("we ird.ü");
  await stack.succeed("status", "lab");
  expect(await stack.up("--expect-no-changes")).not.toContain(PASSWORD);
});

test("nothing is sent to a server with another host key", async () => {
  stack.edit((config) => (config.backup.offsite.sftp.hostKey = labHost(node).hostKey));
  await stack.up();
  const files = await vaultFiles();
  const { exitCode, all } = await stack.cli("backup", "run", "lab");
  expect({ exitCode, all }).toEqual({ exitCode: 1, all: expect.stringContaining("key mismatch") });
  expect(await vaultFiles()).toBe(files);
});
