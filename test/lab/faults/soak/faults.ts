// The soak's faults. Each leaves a sound majority, and ends by doing what an operator would do to undo it.
import { setTimeout as sleep } from "node:timers/promises";
import { waitFor } from "../../../../components/core/wait";
import { PATHS } from "../../../../components/host/paths";
import { sqlOn, type LabStack, type Random, type RowWriter } from "../../../../scripts/dev/harness";
import { heal, kill, labExec, partition, start, wipe } from "../../../../scripts/lab";
import { serverPids, setSetting, status, valuesOf } from "../../checks/cluster";
import { causeRefusal } from "../../checks/divergence";
import { waitForState } from "../../checks/replica";
import { followAdvice } from "./advice";

export interface Scene {
  stack: LabStack;
  rows: RowWriter;
  /** The fault's place in the run, which makes each edit a new one. */
  number: number;
  random: Random;
  /** The host that the fault's role falls to. */
  host: string;
}

export interface Fault {
  name: string;
  role?: "writer" | "standby" | "replica";
  /** How often it comes again after its one sure turn. Slow faults have little weight or none. */
  weight: number;
  cause(scene: Scene): Promise<unknown>;
}

async function powerCut({ host, rows }: Scene) {
  await kill(host);
  await rows.more(10);
  await start(host);
}

async function crashNode({ host }: Scene) {
  await labExec(host, 'kill -9 "$(cat /run/mysqld/mysqld.pid)"');
}

async function crashReplica({ host }: Scene) {
  await labExec(host, "podman kill --signal KILL galerakit-replica");
}

/** Some are healed before the others have given the host up, and some after. */
async function cutOff({ host, rows, random }: Scene) {
  await partition(host);
  if (random.between(1, 4) > 1) await rows.more(10);
  else await sleep(random.between(500, 5000));
  await heal(host);
}

async function rebuild({ stack, host, rows }: Scene) {
  await wipe(host);
  await rows.more(10);
  await stack.up();
}

/** The backups went with the host. */
async function rebuildReplica(scene: Scene) {
  await rebuild(scene);
  await scene.stack.succeed("backup", "run", "lab");
}

async function moveEndpoint({ stack, host }: Scene) {
  await labExec(host, `${PATHS.PROGRAM_DIR}/writer release`);
  const holds = (node: string) => labExec(node, `ip -o -4 address show to ${stack.site.endpoint}/32`);
  const others = stack.site.nodes.filter((node) => node !== host);
  await waitFor("another writer", async () => (await Promise.all(others.map(holds))).some(Boolean), {
    timeoutSeconds: 60,
  });
}

async function edit({ stack, number }: Scene, setting: string, restarts: boolean) {
  const { nodes } = stack.site;
  const before = await serverPids(nodes);
  setSetting(stack, setting, 200 + number);
  await stack.up();
  expect(await valuesOf(nodes, setting)).toEqual(nodes.map(() => String(200 + number)));
  expect((await serverPids(nodes)).map((pid, index) => pid !== before[index])).toEqual(nodes.map(() => restarts));
}

/** Adds a user, and removes the one that the last such edit added. */
async function editAccounts({ stack, number, random }: Scene) {
  const user = `report${number}`;
  const grants = { "shop.*": random.pick([["SELECT"], ["SELECT", "INSERT"]]) };
  stack.edit(({ cluster }) => (cluster.users = { app: cluster.users.app, [user]: { grants } }));
  await stack.up();
  for (const node of stack.site.nodes) {
    const query = "SET wsrep_sync_wait = 1; SELECT user FROM mysql.db WHERE user LIKE 'report%'";
    expect(await sqlOn(node, query)).toBe(user);
  }
}

/** The replica applies a transaction that the other nodes refuse, so `status` has two hosts to report. */
async function voteOut({ stack, rows, number }: Scene) {
  const { nodes, replicas } = stack.site;
  const table = `refused_${number}`;
  const votedOut = await causeRefusal(stack, table);
  await rows.more(10);
  await waitForState(stack, replicas[0], "diverged");
  expect((await status(stack)).problems).toContainEqual(expect.stringContaining(`${votedOut} was voted out`));
  process.stderr.write(`As \`status\` advised: ${(await followAdvice(stack)).join("; ")}\n`);
  for (const host of [...nodes, ...replicas]) expect(await sqlOn(host, `SELECT COUNT(*) FROM shop.${table}`)).toBe("0");
}

export const FAULTS: Fault[] = [
  { name: "power-cut-writer", role: "writer", weight: 3, cause: powerCut },
  { name: "power-cut-standby", role: "standby", weight: 2, cause: powerCut },
  { name: "power-cut-replica", role: "replica", weight: 2, cause: powerCut },
  { name: "crash-writer", role: "writer", weight: 3, cause: crashNode },
  { name: "crash-standby", role: "standby", weight: 1, cause: crashNode },
  { name: "crash-replica", role: "replica", weight: 2, cause: crashReplica },
  { name: "partition-writer", role: "writer", weight: 4, cause: cutOff },
  { name: "partition-standby", role: "standby", weight: 2, cause: cutOff },
  { name: "partition-replica", role: "replica", weight: 2, cause: cutOff },
  { name: "wipe-writer", role: "writer", weight: 0, cause: rebuild },
  { name: "wipe-standby", role: "standby", weight: 0, cause: rebuild },
  { name: "wipe-replica", role: "replica", weight: 0, cause: rebuildReplica },
  { name: "vote-out", role: "writer", weight: 0, cause: voteOut },
  { name: "move-endpoint", role: "writer", weight: 8, cause: moveEndpoint },
  { name: "edit-live", weight: 1, cause: (scene) => edit(scene, "max_connections", false) },
  { name: "edit-rolling", weight: 0, cause: (scene) => edit(scene, "back_log", true) },
  { name: "edit-accounts", weight: 1, cause: editAccounts },
];
