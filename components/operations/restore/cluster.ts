// Replaces the whole cluster's data with the scratch instance's.
import { messageOf, OperationError } from "../../core/errors";
import { allFinished } from "../../core/wait";
import type { Context } from "../../host/operation";
import { parseFacts, type Values } from "../../host/script";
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
import { observeReplica } from "../../resources/replica/facts";
import { clusterRefusals, firstSequence, hasRoomForBoth, seriesOf, stalenessRefusals } from "./decide";
import type { Scratch } from "./scratch";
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

const onNode = (action: string, values?: Values) => ({ script: "operations/restore/sh/node.sh", action, values });
const onScratch = (action: string, { token }: Scratch) => ({
  script: "operations/restore/sh/handover.sh",
  action,
  values: { TOKEN: token, REPLICATION_USER },
});

/** Throws unless the restore may go ahead. Gives the GTID positions that the hosts show. */
export async function checkCluster({ ssh }: Context, hosts: ClusterHosts, { plan }: Source): Promise<Gtid[][]> {
  const [nodes, replicas] = await Promise.all([
    observeCluster(ssh, hosts.nodes),
    Promise.all(hosts.replicas.map((replica) => observeReplica(ssh, replica))),
  ]);
  const refusals = clusterRefusals(plan, nodes, replicas);
  if (refusals.length > 0) throw new OperationError(refusals.join("\n"));
  return [
    ...nodes.map(({ gtid }) => parsePosition(gtid ?? "")),
    ...replicas.map(({ server }) => server?.applied ?? []),
  ];
}

/** Whether the node can keep its old data. Throws if it cannot take the restored data. */
async function measureNode({ ssh }: Context, node: Target, scratch: Scratch, dataBytes: number): Promise<boolean> {
  const facts = parseFacts(await ssh.run(node, onNode("measure")));
  const bytes = (name: string) => Number(facts.get(name)?.[0]);
  const [series, restored] = [facts.get("series")?.[0], seriesOf(scratch.version)];
  if (series !== restored) {
    throw new OperationError(
      `${node.name} has MariaDB ${series}, and the restored data is of ${restored}. Use --logical.`,
    );
  }
  const room = {
    name: node.name,
    freeBytes: bytes("free"),
    usedBytes: bytes("used"),
    overheadBytes: bytes("overhead"),
  };
  return hasRoomForBoth(room, dataBytes);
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
  const nodes = source.plan.point.kind === "latest" ? await observeCluster(ssh, hosts.nodes) : [];
  const writable = nodes.filter((node) => isServing(node) && !node.fenced);
  const { runsEvents, exempt } = await inspect(ssh, writable);
  if (exempt.length > 0) say(`warning: read_only does not stop ${exempt.join(", ")}. What they write now is lost.`);
  try {
    if (writable.length > 0) await refuseLateWrites(context, writable, source);
    // Unlike a recovery, a restore does not go on past an arbitrator that it cannot reach.
    await allFinished(
      hosts.arbitrators.map((host) => ssh.run(host, { script: "resources/galera/arbitrator.sh", action: "stop" })),
    );
  } catch (error) {
    const undo = [unfence(ssh, writable, runsEvents), ssh.run(first, onNode("drop_received"))];
    const outcome = await allFinished<unknown>(undo).then(
      () => "No data was changed.",
      (failure: unknown) =>
        `${messageOf(failure)}\nNo data was changed. If the cluster is read-only, run galerakit replica unfence.`,
    );
    throw new OperationError(`${messageOf(error)}\n${outcome}`);
  }
}

/** Stops the old cluster and empties its nodes. */
async function clearCluster(context: Context, hosts: ClusterHosts, keeps: boolean[]): Promise<Record<string, string>> {
  const { ssh, say } = context;
  say("Stopping the cluster");
  for (const node of hosts.nodes) await ssh.run(node, onNode("fence_and_stop"));
  // The last transactions, in case this restore turns out to be the mistake.
  await Promise.all(hosts.archivists.map((host) => refreshArchive(context, host)));
  await setExclusions(context, [...hosts.nodes, ...hosts.arbitrators], []);
  const aside: Record<string, string> = {};
  for (const [index, node] of hosts.nodes.entries()) {
    const cleared = await ssh.run(node, onNode("clear_data", { KEEP_OLD: keeps[index] ?? true }));
    const folder = parseFacts(cleared).get("aside")?.[0];
    if (folder) aside[node.name] = folder;
    const kept = [folder, ...(parseFacts(cleared).get("logs") ?? [])].join(" and ");
    say(`${node.name}: the old data is ${folder ? `kept in ${kept}` : "erased"}`);
  }
  return aside;
}

async function startCluster(context: Context, hosts: ClusterHosts, first: Target, history: Values): Promise<void> {
  const { ssh } = context;
  await ssh.run(first, onNode("install_data"));
  await bootstrapNode(context, first);
  await ssh.run(first, onNode("begin_history", history));
  await applyAccounts(context, first);
  // Clients are served from here on, while the other nodes get their copies.
  await ssh.run(first, onNode("unfence"));
  const others = hosts.nodes.filter((node) => node !== first);
  await Promise.all(others.map((node) => ssh.run(node, onNode("lift_fence"))));
  for (const node of others) await joinNode(context, node);
  await startArbitrators(context, hosts.arbitrators, first);
}

export async function restoreCluster(
  context: Context,
  hosts: ClusterHosts,
  source: Source,
  scratch: Scratch,
  keepOld: boolean,
): Promise<ClusterOutcome> {
  const { ssh, say } = context;
  const sealed = parseFacts(await ssh.run(scratch.host, onScratch("seal_scratch", scratch)));
  const dataBytes = Number(sealed.get("bytes")?.[0]);
  const disabledEvents = (sealed.get("events")?.[0] ?? "").split("\n").filter(Boolean);

  return withClusterLock(context, hosts.nodes, "galerakit restore", async () => {
    const positions = await checkCluster(context, hosts, source);
    const roomy = await Promise.all(hosts.nodes.map((node) => measureNode(context, node, scratch, dataBytes)));
    if (keepOld && !roomy.includes(true)) {
      throw new OperationError(
        "No node has room for the old data beside the restored. Grow the data volumes, or pass --discard-old. Nothing was changed.",
      );
    }
    const first = hosts.nodes[Math.max(roomy.indexOf(true), 0)] as Target;
    const transfer = async () => {
      say(`${first.name}: receiving the restored data`);
      await ssh.pipe(scratch.host, onScratch("send_data", scratch), first, onNode("receive"));
    };
    // Where there is room, the old cluster serves until the new data has arrived whole.
    if (roomy.includes(true)) await transfer();
    await prepareToStop(context, hosts, first, source);
    try {
      const aside = await clearCluster(
        context,
        hosts,
        roomy.map((hasRoom) => hasRoom && keepOld),
      );
      if (!roomy.includes(true)) await transfer();
      const sequence = firstSequence(hosts.gtidDomainId, source.catalogues, positions);
      await startCluster(context, hosts, first, {
        SEQUENCE: String(sequence),
        BACKUP_ID: scratch.backup,
        POSITION: scratch.gtid,
      });
      return { aside, disabledEvents };
    } catch (error) {
      const next =
        "If galerakit status shows a writable node, pulumi up joins the others. Otherwise run the restore again.";
      throw new OperationError(`${messageOf(error)}\nThe restore is not complete. ${next}`);
    }
  });
}
