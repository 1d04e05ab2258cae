// Makes a replica the writable database in the cluster's place. An interrupted promotion can be run again.
import { messageOf, OperationError } from "../../core/errors";
import { waitFor } from "../../core/wait";
import type { Target } from "../../host/target";
import { describeGaps, formatPosition, furthest, missing, type Gtid } from "../../mariadb/gtid";
import { sharedPosition } from "../../mariadb/identity";
import { isServing, observeCluster, targetsOf, type NodeFacts } from "../../resources/galera/facts";
import { fence, finalPosition, inspect, unfence, type Inspection } from "../../resources/galera/fence";
import { withClusterLock } from "../../resources/galera/lock";
import { commandFor, whyDiverged } from "../../resources/replica/assess";
import { liveClusterConnection, observeReplica, type ConnectionFacts } from "../../resources/replica/facts";
import { readForks } from "../../resources/replica/forks";
import { clusterConnection } from "../../resources/replica/plan";
import type { Replica, RunningFacts } from "../../resources/replica/replica";
import { replicaControl } from "../../resources/replica/scripts";
import { dropConnection } from "../../resources/replica/statements";
import { renderVerification } from "../verify/render";
import { verifyRows } from "../verify/verify";
import { drain, hurry, waitForPosition } from "./catch-up";
import { canBeFenced, isOutOfReach, permanentGaps, whyNotPromote, type PromotionChoices } from "./check";
import { enableEvents } from "./events";
import { keepOut } from "./keep-out";

export interface PromotionRequest extends PromotionChoices {
  nodes: Target[];
  arbitrators: Target[];
  otherReplicas: Target[];
  /** For each wait: before the cluster's writes stop, and after. */
  timeoutSeconds: number;
}

export interface Promotion {
  replica: string;
  address: string;
  position: string;
  /** `unknown` if no serving node, or an outside source, could be asked. */
  loss: "none" | "some" | "unknown";
  /** What the replica is known to lack. */
  lost: string[];
  /**
   * What `loss` rests on: that it has reached the cluster's last GTID, that the nodes have looked out for refused
   * transactions ever since its seed, and that its rows were compared with the cluster's.
   */
  checked: { positions: boolean; refusals: boolean; rows: boolean };
  fenced: string[];
  notFenced: string[];
  /** Those of `notFenced` that the cluster no longer lets join by themselves. */
  keptOut: string[];
  /** Accounts that can still write on the fenced nodes. */
  exemptAccounts: string[];
  /** Statements that enable the events of which it is not known whether they ran in the cluster. */
  dormantEvents: string[];
}

interface Cluster {
  fenceable: NodeFacts[];
  serving: NodeFacts[];
  inspection: Inspection;
}

const GIVE_UP = "`galerakit replica unfence` and `galerakit replica start`";

/** Catches up while the cluster still serves, so that its clients wait only for the last few transactions. */
async function handOver(
  replica: Replica,
  live: ConnectionFacts,
  cluster: Cluster,
  timeoutSeconds: number,
): Promise<void> {
  const { ssh } = replica.context;
  replica.say("catching up");
  await hurry(replica, live);
  await waitForPosition(replica, live.name, await finalPosition(ssh, cluster.serving), timeoutSeconds);
  replica.context.say("Stopping the cluster's writes");
  await fence(ssh, cluster.fenceable, replica.target.name);
  let reached = await finalPosition(ssh, cluster.serving);
  const settled = async () => {
    await waitForPosition(replica, live.name, reached, timeoutSeconds);
    const before = reached;
    reached = await finalPosition(ssh, cluster.serving);
    return missing(before, reached).length === 0;
  };
  await waitFor("the cluster's writes to end. An account with READ_ONLY ADMIN is still writing", settled, {
    timeoutSeconds: 15,
  });
}

/** A node may be voted out at any time until the writes have stopped, so this asks the nodes anew each time. */
async function observeWithForks(replica: Replica, targets: Target[]) {
  const { ssh } = replica.context;
  const nodes = await observeCluster(ssh, targets);
  const { forks, watched } = await readForks(ssh, nodes);
  return { facts: await replica.withForks(await replica.observeFollowing(), forks), nodes, watched };
}

/** Undoes `handOver`. A node that was fenced before it stays so. */
async function takeBack(replica: Replica, { paused }: RunningFacts, { fenceable, inspection }: Cluster): Promise<void> {
  await unfence(
    replica.context.ssh,
    fenceable.filter(({ fenced }) => !fenced),
    inspection.runsEvents,
  );
  await replica.configureConnections();
  if (!paused) await replica.sql("START ALL SLAVES");
}

/** Gives whether the cluster is fenced and the replica has all of it. */
async function catchUp(
  replica: Replica,
  facts: RunningFacts,
  cluster: Cluster,
  request: PromotionRequest,
): Promise<boolean> {
  const live = liveClusterConnection(facts);
  if (cluster.serving.length === 0) return false;
  try {
    if (!live) throw replica.error("it has no connection to the cluster.");
    await handOver(replica, live, cluster, request.timeoutSeconds);
    const diverged = !request.acceptLoss && whyDiverged((await observeWithForks(replica, request.nodes)).facts);
    if (diverged) throw replica.error(`${diverged} Run ${commandFor("reseed", facts.name)}.`);
    return true;
  } catch (error) {
    if (request.acceptLoss) {
      replica.context.say(`${messageOf(error)} Going on, as the loss was accepted.`);
      return false;
    }
    const undone = await takeBack(replica, facts, cluster).then(
      () => "The cluster is as it was before.",
      (failure) => `Taking it back failed too: ${messageOf(failure)}\nThe cluster may be read-only. Run ${GIVE_UP}.`,
    );
    throw new OperationError(`${messageOf(error)}\n${replica.target.name} was not promoted. ${undone}`);
  }
}

/** The mark comes first, as `frozen`: from then on, no reboot and no `pulumi up` makes it a replica again. */
async function makeWritable(
  replica: Replica,
  facts: RunningFacts,
  { serving, inspection }: Cluster,
): Promise<string[]> {
  if (!facts.promoted) await replica.run(replicaControl.mark_promoted({ MARK: "frozen" }));
  await replica.run(replicaControl.accept_divergence());
  await replica.sql("STOP ALL SLAVES", ...facts.server.connections.flatMap(({ name }) => dropConnection(name)));
  const dormant = await enableEvents(replica, serving.length > 0 ? inspection.events : undefined);
  const events = inspection.runsEvents || facts.plan.wantsEvents;
  await replica.run(replicaControl.mark_promoted({ MARK: events ? "writable-with-events" : "writable" }));
  await replica.sql("SET GLOBAL read_only=OFF", ...(events ? ["SET GLOBAL event_scheduler=ON"] : []));
  await replica.run(replicaControl.clear_paused());
  return dormant;
}

/** It takes as long as reading all rows does, so it comes before the cluster's writes stop. */
async function compareRows(replica: Replica, serving: NodeFacts[]): Promise<void> {
  if (serving.length === 0) throw replica.error("not promoted: --verify needs a serving node to compare it with.");
  const result = await verifyRows(replica.context, { nodes: targetsOf(serving), replicas: [replica.target] });
  if (result.verdict === "equal") return replica.context.say(renderVerification(result));
  const why = result.verdict === "different" ? "the rows differ" : "not all rows could be compared";
  throw replica.error(`not promoted: ${why}. The cluster is as it was before.\n${renderVerification(result)}`);
}

/** Says what the stopped replica has, and what it lacks. `nodes` are as they were before the fence. */
async function takeStock(replica: Replica, nodes: NodeFacts[], onlyCluster: boolean) {
  const serving = nodes.filter(isServing);
  const last = await observeWithForks(replica, targetsOf(nodes));
  const { applied, logged, connections } = last.facts.server;
  const known: Gtid[][] = [
    sharedPosition(nodes),
    await finalPosition(replica.context.ssh, serving),
    ...connections.map(({ received }) => received),
  ];
  const gaps = missing(applied, furthest(...known));
  const lost = [...(gaps.length > 0 ? [describeGaps(gaps)] : []), ...permanentGaps(last.facts)];
  const certain = serving.length > 0 && onlyCluster;
  if (!certain && connections.some(({ received }) => missing(applied, received).length > 0)) {
    const { aside: folder } = await replica.run(replicaControl.keep_relay_logs());
    if (folder) replica.say(`what it received but did not apply is kept in ${folder}`);
  }
  return { position: formatPosition(furthest(applied, logged)), lost, certain, watched: last.watched };
}

/** For a failure that leaves the fence in place. Once the replica is marked, the only way is forward. */
function unfinished(error: unknown, { target }: Replica, mayBeMarked: boolean): OperationError {
  const next = mayBeMarked
    ? `The promotion is not complete: the cluster is read-only, and ${target.name} may be too. Run this command again.`
    : `Nothing was promoted, and the cluster may be read-only. Run this command again, or give up with ${GIVE_UP}.`;
  return new OperationError(`${messageOf(error)}\n${next}`);
}

async function promoteLocked(replica: Replica, targets: Target[], request: PromotionRequest): Promise<Promotion> {
  const { ssh } = replica.context;
  const [{ facts, nodes }, otherReplicas] = await Promise.all([
    observeWithForks(replica, targets),
    Promise.all((targets.length > 0 ? request.otherReplicas : []).map((other) => observeReplica(ssh, other))),
  ]);
  const refusal = whyNotPromote({ replica: facts, nodes, otherReplicas }, request);
  if (refusal) throw replica.error(`not promoted: ${refusal}`);

  const fenceable = nodes.filter(canBeFenced);
  const serving = nodes.filter(isServing);
  if (request.verify) await compareRows(replica, serving);
  const cluster = { fenceable, serving, inspection: await inspect(ssh, serving) };
  const applyMore = !facts.promoted && !request.asIs;
  const onlyCluster = facts.plan.connections.every(({ isCluster }) => isCluster);
  const complete = applyMore && (await catchUp(replica, facts, cluster, request));
  let mayBeMarked = Boolean(facts.promoted);
  try {
    if (!complete) await fence(ssh, fenceable, replica.target.name);
    if (applyMore && !(complete && onlyCluster)) await drain(replica, request.timeoutSeconds);
    await replica.sql("STOP ALL SLAVES");
    const { position, lost, certain, watched } = await takeStock(replica, nodes, onlyCluster);
    const keptOut = await keepOut(replica.context, nodes, request.arbitrators);
    mayBeMarked = true;
    const dormantEvents = await makeWritable(replica, facts, cluster);
    return {
      replica: replica.target.name,
      address: replica.target.address,
      position,
      loss: lost.length > 0 ? "some" : certain ? "none" : "unknown",
      lost,
      checked: { positions: certain, refusals: watched && facts.watchedSinceSeed, rows: request.verify ?? false },
      fenced: fenceable.map(({ name }) => name),
      notFenced: nodes.filter(isOutOfReach).map(({ name }) => name),
      keptOut,
      exemptAccounts: cluster.inspection.exempt,
      dormantEvents,
    };
  } catch (error) {
    throw unfinished(error, replica, mayBeMarked);
  }
}

export async function promoteReplica(replica: Replica, request: PromotionRequest): Promise<Promotion> {
  const nodes = clusterConnection((await replica.observeRunning()).plan) ? request.nodes : [];
  const work = () => promoteLocked(replica, nodes, request);
  return withClusterLock(replica.context, nodes, `promoting ${replica.target.name}`, work, { wait: false });
}
