// Lets the cluster take writes again after a promotion, once it is certain that no replica does.
import { OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { applyAccounts } from "../../mariadb/accounts/apply";
import { isServing, namesOf, observeCluster } from "../../resources/galera/facts";
import { unfence } from "../../resources/galera/fence";
import { withClusterLock } from "../../resources/galera/lock";
import { observeReplica } from "../../resources/replica/facts";
import { isOutOfReach, whyNotAlone } from "./check";

export interface UnfenceRequest {
  nodes: Target[];
  replicas: Target[];
  without: string[];
  runsEvents: boolean;
  /** Goes ahead although a frozen replica has rows that the cluster lacks. */
  discard: boolean;
}

/** Gives the names of the nodes that take writes again. */
export async function liftFence(context: Context, request: UnfenceRequest): Promise<string> {
  const { ssh } = context;
  const work = async () => {
    const replicas = await Promise.all(request.replicas.map((target) => observeReplica(ssh, target)));
    const refusal = whyNotAlone(replicas, request.without);
    if (refusal) throw new OperationError(refusal);
    const frozen = replicas.filter(({ promoted }) => promoted);
    if (frozen.length > 0 && !request.discard) {
      throw new OperationError(
        `The cluster lacks what ${namesOf(frozen)} took after its promotion. Keep those rows with a failback (docs/replicas.md), or add --confirm <the cluster's name> to go on without them.`,
      );
    }
    const nodes = await observeCluster(ssh, request.nodes);
    const absent = nodes.find((node) => isOutOfReach(node) && !request.without.includes(node.name));
    if (absent) {
      const reason = absent.error ?? `${absent.name}: its data volume is not mounted.`;
      throw new OperationError(`${reason}\nIt would stay read-only. To go on, add --without ${absent.name}.`);
    }
    const fenced = nodes.filter((node) => node.fenced || isServing(node));
    await unfence(ssh, fenced, request.runsEvents);
    // A `pulumi up` during the fence could only store them.
    const live = nodes.find(isServing);
    if (live) await applyAccounts(context, live.target);
    return namesOf(fenced);
  };
  return withClusterLock(context, request.nodes, "lifting the fence", work, { wait: false });
}
