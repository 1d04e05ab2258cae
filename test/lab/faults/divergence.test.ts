// The cluster gives a GTID out twice. Nothing may take the replica for whole then, and nothing else may raise the alarm.
import { setTimeout as sleep } from "node:timers/promises";
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import { heal, kill, labExec, labHost, partition, reboot, start } from "../../../scripts/lab";
import { PROGRAM, restore, scratchRows, unscheduleBackups, writeThrough } from "../checks/backup";
import { MINUTES, status, waitUntilHealthy } from "../checks/cluster";
import { causeRefusal, checkRefusedTransaction, waitUntilVotedOut, writerOf } from "../checks/divergence";
import { replicaStatus, waitForAnswer, waitForState } from "../checks/replica";

jest.setTimeout(15 * MINUTES);

const site = labSite({ replicas: ["replica2"] });
const { nodes } = site;
const [replica, vault] = [site.replicas[0], site.spares[0]];
const MARK = `${PATHS.DATA_DIR}/galerakit.diverged`;
let stack: LabStack;

const reseed = () => stack.succeed("replica", "reseed", "lab");
const discard = (node: string) => stack.succeed("recover", "lab", "--discard", node);
const write = async (statements: string) => writeThrough(await writerOf(stack), replica, statements);
const waitForMark = () => labExec(replica, `timeout 60 sh -c 'until [ -s ${MARK} ]; do sleep 0.3; done'`);

async function refusal(...args: string[]) {
  const { exitCode, all } = await stack.cli(...args);
  expect({ exitCode, all }).toMatchObject({ exitCode: 1 });
  return all;
}

beforeAll(async () => {
  await freshHosts([...nodes, replica, vault]);
  const key = await labExec(
    vault,
    `useradd -m -p '*' -s /bin/sh vault; mkdir /home/vault/.ssh; ssh-keygen -q -t ed25519 -N '' -f /run/key
    cp /run/key.pub /home/vault/.ssh/authorized_keys; cat /run/key`,
  );
  stack = await LabStack.open(site);
  const { address, hostKey } = labHost(vault);
  stack.edit((config) => {
    unscheduleBackups(config);
    Object.assign(config.backup, { logical: false, offsite: { sftp: { host: address, user: "vault", hostKey } } });
  });
  await stack.setSecret("backup.offsite.password", "off site");
  await stack.setSecret("backup.offsite.sftp.privateKey", key);
  await stack.up();
});
afterAll(() => stack?.remove());

test("under writes, a refused transaction is reported, and a reseed brings every row back", () =>
  checkRefusedTransaction(stack));

test("in an idle cluster, backups, logs and the off-site copy stop at the fork, with no command run", async () => {
  await write("CREATE TABLE shop.kept (n INT PRIMARY KEY); INSERT INTO shop.kept VALUES (1)");
  await stack.succeed("backup", "run", "lab");
  await write("INSERT INTO shop.kept VALUES (2)");
  // The nodes look once a second, and the last sound point is their last look.
  await sleep(3000);
  const votedOut = await causeRefusal(stack, "idle");
  await waitForMark();
  await expect(labExec(replica, `${PROGRAM} run scheduled`)).rejects.toThrow("has diverged");
  await reboot(replica);
  await discard(votedOut);
  const { soundUntil } = await waitForState(stack, replica, "diverged");
  await waitForAnswer(replica, "SELECT 1", "1");
  expect(await refusal("replica", "start", "lab")).toContain("it has diverged");

  await stack.succeed("backup", "run", "lab", "--force");
  for (const where of [[], ["--offsite"]]) {
    const [{ backups }] = JSON.parse(await stack.succeed("backup", "list", "lab", "--json", ...where)).sources;
    expect(backups.slice(-2)).toMatchObject([
      { diverged: false, restoresTo: { gtid: soundUntil } },
      { diverged: true },
    ]);
    expect(await refusal("restore", "lab", ...where)).toContain(`The last sound point is --until ${soundUntil}.`);
    expect(await refusal("restore", "lab", "--backup", "latest", ...where)).toContain("is of a diverged replica");
  }
  expect(await scratchRows(await restore(stack, "--offsite", "--until", soundUntil), "shop.kept")).toEqual([1, 2]);
  expect(await scratchRows(await restore(stack, "--accept-diverged"), "shop.idle")).toEqual([1]);
  expect((await status(stack)).problems.join("\n")).toContain(`sound only up to GTID ${soundUntil}`);

  await reseed();
  await write("INSERT INTO shop.kept VALUES (3)");
  const scratch = await restore(stack);
  expect([await scratchRows(scratch, "shop.kept"), await scratchRows(scratch, "shop.idle")]).toEqual([[1, 2, 3], []]);
  await restore(stack, "--offsite", "--dry-run");
  await restore(stack, "--discard");
  expect(await labExec(replica, `ls ${PATHS.VOLUME_ROOT}/data/replaced-*/shop/idle.ibd`)).toContain("idle.ibd");
  await waitUntilHealthy(stack);
});

test("failed DDL, failovers, kills, partitions and a standby's vote raise no alarm", async () => {
  const forks = () => sqlOn(nodes[0], "SELECT COUNT(*) FROM galerakit.forks");
  const before = await forks();
  const rows = await RowWriter.start(stack, "calm", { pauseMs: 5 });
  try {
    for (const ddl of ["CREATE TABLE shop.calm (n INT)", "DROP TABLE shop.none", "ALTER TABLE shop.calm ADD n INT"])
      await expect(sqlOn(await writerOf(stack), ddl)).rejects.toThrow("ERROR");
    await labExec(await writerOf(stack), `${PATHS.PROGRAM_DIR}/writer release`);
    await rows.more(20);
    for (const [fault, undo] of [
      [kill, start],
      [(node) => partition([node]), (node) => heal([node])],
    ]) {
      const node = await writerOf(stack);
      await fault(node);
      await sleep(1000);
      await rows.more(20);
      await undo(node);
      await waitUntilHealthy(stack);
    }
    const writer = await writerOf(stack);
    const standby = nodes.find((node) => node !== writer)!;
    await sqlOn(standby, "SET wsrep_on=OFF, sql_log_bin=0; INSERT INTO shop.calm VALUES (-1, '')");
    await sqlOn(writer, "INSERT INTO shop.calm VALUES (-1, '')");
    await waitUntilVotedOut(standby);
    await discard(standby);
  } finally {
    await rows.stop();
  }
  await rows.verifyOn([...nodes, replica]);
  await Promise.all(nodes.map((node) => kill(node)));
  await Promise.all(nodes.map((node) => start(node)));
  await stack.succeed("recover", "lab");
  await waitUntilHealthy(stack);
  expect(await forks()).toBe(before);
});

test("a recovery without the node that has the last rows leaves the replica diverged, and its rows aside", async () => {
  await write("CREATE TABLE shop.last_rows (n INT PRIMARY KEY)");
  await stack.succeed("backup", "run", "lab");
  const last = await writerOf(stack);
  for (const node of nodes.filter((name) => name !== last)) await labExec(node, "systemctl stop galerakit-mariadb");
  await write("INSERT INTO shop.last_rows VALUES (1); INSERT INTO shop.last_rows VALUES (2)");
  await kill(last);
  expect((await stack.cli("recover", "lab", "--without", last)).all).toContain(`${replica} has transactions after`);
  const rows = await RowWriter.start(stack, "renumbered");
  await rows.more(10).finally(() => rows.stop());
  expect((await replicaStatus(stack, replica)).state).toBe("diverged");
  expect(await refusal("restore", "lab", "--dry-run")).toContain("The last sound point");

  await start(last);
  await discard(last);
  await reseed();
  await rows.verifyOn([...nodes, replica]);
  expect(await labExec(replica, `ls ${PATHS.VOLUME_ROOT}/data/replaced-*/shop/last_rows.ibd`)).toContain("last_rows");
  await waitUntilHealthy(stack);
});

test("four ordinary statements on a MyISAM table are found out, also by a delayed replica", async () => {
  stack.edit((config) => {
    config.cluster.localWrites = "allow";
    config.replicas[replica].delay = "1 hour";
  });
  await stack.up();
  const node = await writerOf(stack);
  const client = await stack.connect();
  await client.query("CREATE TABLE m (n INT PRIMARY KEY) ENGINE=MyISAM");
  await client.query("INSERT INTO m VALUES (1)");
  await client.query("ALTER TABLE m ENGINE=InnoDB");
  await client.query("UPDATE m SET n = 2").finally(() => client.destroy());
  await waitUntilVotedOut(node);
  await waitForMark();
  await discard(node);
  stack.edit((config) => delete config.replicas[replica].delay);
  await stack.up();
  expect((await replicaStatus(stack, replica)).state).toBe("diverged");
  await reseed();
  await waitUntilHealthy(stack);
});

test("promote says what it checked, and --verify refuses a replica whose rows differ", async () => {
  await write("CREATE TABLE shop.compared (n INT PRIMARY KEY); INSERT INTO shop.compared VALUES (1)");
  await sqlOn(replica, "SET sql_log_bin=0; UPDATE shop.compared SET n = 2");
  expect(await refusal("replica", "promote", "lab", "--verify")).toMatch(/the rows differ[^]*shop\.compared/);
  await sqlOn(replica, "SET sql_log_bin=0; UPDATE shop.compared SET n = 1");
  expect(JSON.parse(await stack.succeed("replica", "promote", "lab", "--verify", "--json"))).toMatchObject({
    loss: "none",
    checked: { positions: true, refusals: true, rows: true },
  });
  await stack.succeed("replica", "freeze", "lab");
  await stack.succeed("replica", "unfence", "lab", "--confirm", "lab");
  await stack.succeed("replica", "reseed", "lab", "--confirm", "lab");
});

test("promote knows of a vote that no watch has passed on yet, and reports the loss when it is accepted", async () => {
  await labExec(replica, "systemctl stop galerakit-replica-watch");
  // Paused, a watch keeps its node's last verdict for a while, and so the endpoint can still move.
  const signal = (name: string) =>
    Promise.all(nodes.map((node) => labExec(node, `systemctl kill -s ${name} galerakit-node-watch`)));
  await waitFor("the replica", async () => (await replicaStatus(stack, replica)).healthy, { timeoutSeconds: 60 });
  await signal("STOP");
  try {
    await causeRefusal(stack, "just_now");
    expect(await refusal("replica", "promote", "lab")).toContain("not promoted: it has diverged");
  } finally {
    await signal("CONT");
  }
  const promotion = JSON.parse(await stack.succeed("replica", "promote", "lab", "--accept-loss", "--json"));
  expect(promotion).toMatchObject({ loss: "some", lost: expect.arrayContaining([expect.stringContaining("refused")]) });

  // Its history is now the one that counts.
  await sqlOn(replica, "INSERT INTO shop.just_now VALUES (2, 0)");
  await sleep(1000);
  await stack.succeed("backup", "run", "lab");
  expect(await scratchRows(await restore(stack), "shop.just_now")).toEqual([1, 2]);
});
