// A replica goes on following, whichever node has the endpoint and whatever binary logs that node has.
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { freshHosts, labSite, LabStack, RowWriter, sqlOn } from "../../../scripts/dev/harness";
import { labExec, labHost } from "../../../scripts/lab";
import { restore, scratchRows, unscheduleBackups } from "../checks/backup";
import { MINUTES } from "../checks/cluster";
import { replicaStatus, waitForState } from "../checks/replica";

jest.setTimeout(15 * MINUTES);

const site = labSite({ replicas: ["replica2"] });
const { nodes, endpoint } = site;
const [replica] = site.replicas;
let stack: LabStack;

const hasEndpoint = async (node: string) => (await labExec(node, "ip -o address")).includes(` ${endpoint}/`);

/** The endpoint goes to no chosen node, so the others keep giving it up. */
async function moveEndpointTo(wanted: string) {
  const moved = async () => {
    for (const node of nodes.filter((name) => name !== wanted))
      if (await hasEndpoint(node)) await labExec(node, `${PATHS.PROGRAM_DIR}/writer release`);
    return hasEndpoint(wanted);
  };
  await waitFor(`the endpoint on ${wanted}`, moved, { timeoutSeconds: 120, intervalMs: 500 });
}

/** It comes back by a state transfer, without its binary logs. */
async function rebuild(node: string) {
  await labExec(node, "systemctl stop galerakit-mariadb");
  await stack.succeed("recover", "lab", "--discard", node);
}

async function purgeLogs(node: string) {
  await sqlOn(node, "FLUSH LOCAL BINARY LOGS");
  const purged = async () => {
    const [current] = (await sqlOn(node, "SHOW MASTER STATUS")).split("\t");
    await sqlOn(
      node,
      `/*M!110400 SET GLOBAL slave_connections_needed_for_purge=0 */; PURGE BINARY LOGS TO '${current}'`,
    );
    return !(await sqlOn(node, "SHOW BINARY LOGS")).includes("\n");
  };
  await waitFor(`the purge on ${node}`, purged, { timeoutSeconds: 60 });
}

/** A sequence's step outlives the rollback, and is logged in the node's own GTID domain. */
async function logLocally(node: string, times: number) {
  await sqlOn(node, "BEGIN; SELECT NEXTVAL(shop.s); ROLLBACK; ".repeat(times));
  expect(await sqlOn(node, "SELECT @@gtid_binlog_pos")).toContain(`${await sqlOn(node, "SELECT @@gtid_domain_id")}-`);
}

async function writeRows(table: string) {
  const rows = await RowWriter.start(stack, table);
  await rows.more(10).finally(() => rows.stop());
  return rows;
}

beforeEach(async () => {
  await freshHosts([...nodes, replica]);
  stack = await LabStack.open(site);
  stack.edit(unscheduleBackups);
  await stack.up();
});
afterEach(() => stack?.remove());

test("sequences and rebuilt nodes break neither the replica, nor its backups, nor a promotion", async () => {
  const [first, second] = nodes;
  await moveEndpointTo(first);
  await sqlOn(first, "CREATE SEQUENCE shop.s NOCACHE");
  await logLocally(first, 3);
  await stack.succeed("backup", "run", "lab");
  await (await writeRows("at_first")).verifyOn([replica]);

  // A domain that counts from 1 again, as on a node that keeps its domain through a rebuild.
  const domain = await sqlOn(first, "SELECT @@gtid_domain_id");
  await rebuild(first);
  await sqlOn(first, `SET GLOBAL gtid_domain_id=${domain}`);
  await logLocally(first, 1);
  await moveEndpointTo(first);
  await (await writeRows("restarted")).verifyOn([replica]);

  // A domain that the replica has never seen, and whose logs are gone.
  await logLocally(second, 2);
  await purgeLogs(second);
  await moveEndpointTo(second);
  const rows = await writeRows("purged");
  await rows.verifyOn([replica]);
  expect(await replicaStatus(stack, replica)).toMatchObject({ state: "replicating", problems: [] });

  await logLocally(second, 1);
  expect(await scratchRows(await restore(stack), "shop.purged")).toEqual(expect.arrayContaining(rows.acknowledged));
  await restore(stack, "--discard");
  await stack.succeed("replica", "reseed", "lab");
  await moveEndpointTo(first);
  await waitForState(stack, replica, "replicating");
  expect(JSON.parse(await stack.succeed("replica", "promote", "lab", "--json")).loss).toBe("none");
});

test("a lagging replica catches up from a node that has its logs, and is purged only when none has", async () => {
  const [rebuilt, ...others] = nodes;
  const sourceOf = async () => (await replicaStatus(stack, replica)).connections[0].source;
  await moveEndpointTo(others[0]);
  await sqlOn(others[0], "CREATE TABLE shop.held (n INT PRIMARY KEY)");
  // After the move the replica takes seconds to reconnect, and the lock below needs the table.
  await waitFor("the table", () => sqlOn(replica, "SHOW TABLES FROM shop LIKE 'held'"), { timeoutSeconds: 60 });
  await stack.succeed("replica", "stop", "lab");
  await sqlOn(others[0], "INSERT INTO shop.held VALUES (1)");
  const missed = await writeRows("missed");
  await rebuild(rebuilt);
  await moveEndpointTo(rebuilt);

  // A lock keeps it from catching up, so that the detour can be seen.
  await labExec(
    replica,
    `systemd-run -q --unit hold mariadb --socket=${PATHS.SOCKET} --skip-ssl -e 'LOCK TABLES shop.held READ; DO SLEEP(600)'`,
  );
  await stack.succeed("replica", "start", "lab");
  const { healthy, problems, connections } = await replicaStatus(stack, replica);
  expect({ healthy, problems }).toEqual({ healthy: true, problems: [expect.stringContaining("goes back by itself")] });
  expect(others.map((node) => `${labHost(node).address}:30306`)).toContain(connections[0].source);
  await labExec(replica, "systemctl stop hold");
  await missed.verifyOn([replica]);
  await waitFor("its way back", async () => (await sourceOf()) === `${endpoint}:30306`, { timeoutSeconds: 60 });

  // The same with no command, for a replica that was down.
  await labExec(replica, "systemctl stop galerakit-replica");
  const whileDown = await writeRows("while_down");
  await purgeLogs(rebuilt);
  await labExec(replica, "systemctl start galerakit-replica");
  await whileDown.verifyOn([replica]);

  await labExec(replica, "systemctl stop galerakit-replica");
  await writeRows("gone");
  await Promise.all(nodes.map(purgeLogs));
  await labExec(replica, "systemctl start galerakit-replica");
  expect((await waitForState(stack, replica, "purged")).problems[0]).toContain("replica reseed");
});
