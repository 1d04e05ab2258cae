// Replaces a replica's data with a fresh copy.
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { describeGaps, missing } from "../../mariadb/gtid";
import { isBeforeRestore, sharedPosition, withoutNodeDomains } from "../../mariadb/identity";
import { isServing, observeCluster, type NodeFacts } from "../../resources/galera/facts";
import { whyDiverged, whyNoServer } from "../../resources/replica/assess";
import { converge } from "../../resources/replica/converge";
import { heldPosition, type ReplicaFacts } from "../../resources/replica/facts";
import { readForks } from "../../resources/replica/forks";
import { clusterConnection, type ReplicaPlan } from "../../resources/replica/plan";
import { Replica } from "../../resources/replica/replica";
import { seed } from "../../resources/replica/seed";

export interface ReseedRequest {
  replica: Target;
  nodes: Target[];
  /** Goes ahead even if the replica may hold rows that the cluster lacks. Its data is then moved aside. */
  discard?: boolean;
  /** Whether to move its data aside. The default is to do so only if it may hold such rows. */
  keepOld?: boolean;
  /** In place of the stack's `seed`. */
  from?: ReplicaPlan["seed"];
}

/**
 * Why the replica may hold rows that exist nowhere else, beyond those of a divergence, whose data is always kept.
 * `nodes` must have been read after the replica.
 */
export function whyIrreplaceable(facts: ReplicaFacts, nodes: NodeFacts[]): string | undefined {
  const { data, promoted, plan, server } = facts;
  if (data === "empty") return undefined;
  if (data === "foreign") return "its data directory holds files that galerakit did not put there";
  if (promoted) return "it has been promoted, and has taken writes in the cluster's place";
  if (plan?.connections.some(({ isCluster }) => !isCluster)) return "it holds data from sources outside the stack";
  const serving = nodes.filter(isServing);
  if (whyDiverged(facts) && serving.length > 0) return undefined;
  if (!server) return "its server does not answer, so its data cannot be compared with the cluster's";
  if (serving.length === 0) return "no node is serving, so it may be the only copy";
  const own = withoutNodeDomains(heldPosition(facts));
  const shared = sharedPosition(serving);
  const extra = missing(shared, own);
  if (extra.length > 0) return `it has ${describeGaps(extra)}, which the cluster lacks`;
  return isBeforeRestore(own, shared) ? "its data is from before the cluster was restored" : undefined;
}

export async function reseedReplica(context: Context, request: ReseedRequest): Promise<{ wasDiverged: boolean }> {
  const replica = new Replica(context, request.replica);
  return replica.locked(async () => {
    const seen = await replica.observe();
    const { plan, data } = seen;
    if (!plan || data === "unknown" || data === "unmounted") throw replica.error(whyNoServer(seen));
    if (request.from?.node && !clusterConnection(plan))
      throw replica.error("it does not follow the cluster, so it cannot be copied from a node. Leave out --node.");
    const nodes = await observeCluster(context.ssh, clusterConnection(plan) ? request.nodes : []);
    const facts = await replica.withForks(seen, (await readForks(context.ssh, nodes)).forks);
    const wasDiverged = whyDiverged(facts) !== undefined;
    const risk = whyIrreplaceable(facts, nodes);
    if (risk && !request.discard) {
      throw replica.error(
        `${risk}. To reseed it all the same, add --confirm <the cluster's name>. Its data is then moved aside.`,
      );
    }
    // The stack's file was for the first seed, and the cluster's binary logs may no longer reach back to it.
    const usual = clusterConnection(plan) ? { node: plan.seed.node } : plan.seed;
    await seed(replica, {
      plan: { ...plan, seed: request.from ?? usual },
      nodes: request.nodes,
      keepOld: request.keepOld ?? (wasDiverged || risk !== undefined),
    });
    await converge(replica, request.nodes);
    return { wasDiverged };
  });
}
