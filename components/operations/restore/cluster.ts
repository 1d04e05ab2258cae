// Replaces the whole cluster's data with the scratch instance's.
import { messageOf, OperationError } from "../../core/errors";
import { allFinished } from "../../core/wait";
import type { Context } from "../../host/operation";
import type { Target, Targets } from "../../host/target";
import { applyAccounts } from "../../mariadb/accounts/apply";
import { REPLICATION_USER } from "../../mariadb/accounts/model";
import { parsePosition, type Gtid } from "../../mariadb/gtid";
import { startArbitrators } from "../../resources/galera/arbitrators";
import { setExclusions } from "../../resources/galera/exclusions";
import { isServing, observeCluster, type NodeFacts } from "../../resources/galera/facts";
import { fence, finalPosition, inspect, unfence } from "../../resources/galera/fence";
import { withClusterLock } from "../../resources/galera/lock";
import { bootstrapNode, joinNode } from "../../resources/galera/node";
import { arbitratorStep } from "../../resources/galera/scripts";
import { observeReplica } from "../../resources/replica/facts";
import { clusterRefusals, firstSequence, hasRoomForBoth, seriesOf, stalenessRefusals } from "./decide";
import { flagFor } from "./plan";
import type { Scratch } from "./scratch";
import { handoverScript, nodeRestore } from "./scripts";
import { refreshArchive, type Source } from "./source";

export interface ClusterHosts extends Targets {
  /** The hosts that archive binary logs. */
  archivists: Target[];
  gtidDomainId: number;
}

export interface ClusterOutcome {
  /** Where each node's old data lies, if there was room for it. */
  aside: Record<string, string>;
  /** Events that replication had disabled. */
  disabledEvents: string[];
}

/** Throws unless the restore may go ahead. Gives the nodes' facts, and the GTID positions that the hosts show. */
export async function checkCluster(
  { ssh }: Context,
  hosts: ClusterHosts,
  { plan }: Source,
): Promise<{ nodes: NodeFacts[]; positions: Gtid[][] }> {
  const [nodes, replicas] = await Promise.all([
    observeCluster(ssh, hosts.nodes),
    Promise.all(hosts.replicas.map((replica) => observeReplica(ssh, replica))),
  ]);
  const refusals = clusterRefusals(plan, nodes, replicas);
  if (refusals.length > 0) throw new OperationError(refusals.join("\n"));
  const positions = [
    ...nodes.map(({ gtid }) => parsePosition(gtid ?? "")),
    ...replicas.map(({ server }) => server?.applied ?? []),
  ];
  return { nodes, positions };
}

/**
 * Whether a copy of the old data would be left. An empty node has room, but nothing to keep, unless an interrupted
 * restore has moved its data aside already. That restore has also fenced every node that holds data.
 */
function keepsOldData(nodes: NodeFacts[], roomy: boolean[]): boolean {
  const mayBeResumed = nodes.every(({ fenced, hasData }) => fenced || !hasData);
  return nodes.some(({ hasData }, index) => roomy[index] && (hasData || mayBeResumed));
}

/** Whether the node can keep its old data. Throws if it cannot take the restored data. */
async function measureNode({ ssh }: Context, node: Target, scratch: Scratch, dataBytes: number): Promise<boolean> {
  const { series, free, used, overhead } = await ssh.run(node, nodeRestore.measure());
  const restored = seriesOf(scratch.version);
  if (series !== restored) {
    throw new OperationError(
      `${node.name} has MariaDB ${series}, and the restored data is of ${restored}. Use --logical.`,
    );
  }
  return hasRoomForBoth({ name: node.name, freeBytes: free, usedBytes: used, overheadBytes: overhead }, dataBytes);
}

/** Makes the nodes read-only, and refuses if writes have come while the data was prepared. */
async function refuseLateWrites({ ssh }: Context, writable: NodeFacts[], { plan }: Source): Promise<void> {
  await fence(ssh, writable, "a restore");
  const [stale] = stalenessRefusals(plan, [await finalPosition(ssh, writable)]);
  if (stale) throw new OperationError(stale);
}

/** The last steps that can be taken back. If one fails, the old cluster goes on serving. */
async function prepareToStop(context: Context, hosts: ClusterHosts, first: Target, source: Source): Promise<void> {
  const { ssh, say } = context;
  const undo = [(): Promise<unknown> => ssh.run(first, nodeRestore.drop_received())];
  let stillToDo = "";
  try {
    const nodes = await observeCluster(ssh, hosts.nodes);
    // It would get no fence, and would take the clients' writes while the others stop.
    const unreachable = nodes.find(({ state }) => state === "Unreachable");
    if (unreachable) throw new OperationError(unreachable.error);
    const writable = source.plan.point.kind === "latest" ? nodes.filter((node) => isServing(node) && !node.fenced) : [];
    const { runsEvents, exempt } = await inspect(ssh, writable);
    if (exempt.length > 0) say(`warning: read_only does not stop ${exempt.join(", ")}. What they write now is lost.`);
    undo.push(() => unfence(ssh, writable, runsEvents));
    if (writable.length > 0) await refuseLateWrites(context, writable, source);
    stillToDo = " If an arbitrator was stopped, galerakit drift <stack> --fix starts it.";
    // Unlike a recovery, a restore does not go on past an arbitrator that it cannot reach.
    await allFinished(hosts.arbitrators.map((host) => ssh.run(host, arbitratorStep.stop())));
  } catch (error) {
    const outcome = await allFinished(undo.map((step) => step())).then(
      () => "No data was changed.",
      (failure: unknown) =>
        `${messageOf(failure)}\nNo data was changed. If the cluster is read-only, run galerakit replica unfence.`,
    );
    throw new OperationError(`${messageOf(error)}\n${outcome}${stillToDo}`);
  }
}

/** Stops the old cluster and empties its nodes. */
async function clearCluster(context: Context, hosts: ClusterHosts, keeps: boolean[]): Promise<Record<string, string>> {
  const { ssh, say } = context;
  say("Stopping the cluster");
  for (const node of hosts.nodes) await ssh.run(node, nodeRestore.fence_and_stop());
  // The last transactions, in case this restore turns out to be the mistake.
  await Promise.all(hosts.archivists.map((host) => refreshArchive(context, host)));
  await setExclusions(context, [...hosts.nodes, ...hosts.arbitrators], []);
  const aside: Record<string, string> = {};
  for (const [index, node] of hosts.nodes.entries()) {
    const { kept } = await ssh.run(node, nodeRestore.clear_data({ KEEP_OLD: keeps[index] ?? true }));
    if (kept) aside[node.name] = kept.aside;
    const places = [kept?.aside, kept?.logs].filter(Boolean).join(" and ");
    say(`${node.name}: the old data is ${kept ? `kept in ${places}` : "erased"}`);
  }
  return aside;
}

async function startCluster(
  context: Context,
  hosts: ClusterHosts,
  first: Target,
  history: Parameters<typeof nodeRestore.begin_history>[0],
): Promise<void> {
  const { ssh } = context;
  await ssh.run(first, nodeRestore.install_data());
  await bootstrapNode(context, first);
  await ssh.run(first, nodeRestore.begin_history(history));
  await applyAccounts(context, first);
  // The others come first: once a node is writable, `pulumi up` must be able to finish, and it lifts no fence.
  const others = hosts.nodes.filter((node) => node !== first);
  await allFinished(others.map((node) => ssh.run(node, nodeRestore.lift_fence())));
  // Clients are served from here on, while the other nodes get their copies.
  await ssh.run(first, nodeRestore.unfence());
  for (const node of others) await joinNode(context, node);
  await startArbitrators(context, hosts.arbitrators, first);
}

function incomplete(advice: string): (error: unknown) => never {
  return (error) => {
    throw new OperationError(`${messageOf(error)}\nThe restore is not complete. ${advice}`);
  };
}

export async function restoreCluster(
  context: Context,
  hosts: ClusterHosts,
  source: Source,
  scratch: Scratch,
  keepOld: boolean,
): Promise<ClusterOutcome> {
  const { ssh, say } = context;
  const TOKEN = scratch.token;
  const { bytes: dataBytes, events } = await ssh.run(
    scratch.host,
    handoverScript.seal_scratch({ TOKEN, REPLICATION_USER }),
  );
  const disabledEvents = events.split("\n").filter(Boolean);

  return withClusterLock(context, hosts.nodes, "galerakit restore", async () => {
    const { nodes, positions } = await checkCluster(context, hosts, source);
    const roomy = await Promise.all(hosts.nodes.map((node) => measureNode(context, node, scratch, dataBytes)));
    if (keepOld && !keepsOldData(nodes, roomy)) {
      throw new OperationError(
        "No node has room to keep its old data beside the restored. Grow the data volumes, or pass --discard-old. Nothing was changed.",
      );
    }
    const first = hosts.nodes[Math.max(roomy.indexOf(true), 0)] as Target;
    const transfer = async () => {
      say(`${first.name}: receiving the restored data`);
      await ssh.pipe(scratch.host, handoverScript.send_data({ TOKEN }), first, nodeRestore.receive());
    };
    // Where there is room, the old cluster serves until the new data has arrived whole.
    if (roomy.includes(true)) await transfer();
    await prepareToStop(context, hosts, first, source);
    const keeps = roomy.map((hasRoom) => hasRoom && keepOld);
    // Up to the bootstrap, a writable node is one of the old cluster, so only another run can finish the restore.
    const again = incomplete("The cluster may be read-only or stopped. Run the restore again.");
    const aside = await clearCluster(context, hosts, keeps).catch(again);
    if (!roomy.includes(true)) await transfer().catch(again);
    const sequence = firstSequence(hosts.gtidDomainId, source.catalogues, positions);
    const history = { SEQUENCE: String(sequence), BACKUP_ID: scratch.backup, POSITION: scratch.gtid };
    // Without a point, another run would take the new history's first GTIDs for writes that the backups lack.
    const flag = source.plan.point.kind === "latest" ? `, with ${flagFor(source.plan)}` : "";
    await startCluster(context, hosts, first, history).catch(
      incomplete(
        "If galerakit status shows a writable node, pulumi up joins the others; then reseed the replicas and take a backup. " +
          `Otherwise run the restore again${flag}.`,
      ),
    );
    return { aside, disabledEvents };
  });
}
