// Decides whether a replica may take over. Whatever could lose a row, or leave two writers, needs the user's word.
import { isMember, isServing, namesOf, type NodeFacts } from "../../resources/galera/facts";
import { assessReplica, commandFor, whyDiverged } from "../../resources/replica/assess";
import type { ReplicaFacts } from "../../resources/replica/facts";
import { hasFilters } from "../../resources/replica/filters";
import { describeFork, earliest } from "../../resources/replica/forks";
import { clusterConnection } from "../../resources/replica/plan";

export interface PromotionChoices {
  /** Hosts that cannot be reached, and that the user has made sure take no writes. */
  without: string[];
  /** Goes ahead even if the replica cannot get all of the cluster's transactions. */
  acceptLoss?: boolean;
  /** For a replica that was stopped on purpose: applies what it lacks. */
  resume?: boolean;
  /** Applies nothing more, and accepts the loss. */
  asIs?: boolean;
  /** Compares its rows with the cluster's first, and refuses if they differ. */
  verify?: boolean;
}

export interface Situation {
  replica: ReplicaFacts;
  /** None if the replica does not follow the cluster. */
  nodes: NodeFacts[];
  otherReplicas: ReplicaFacts[];
}

/** The fence is a file on a node's data volume, so without that volume it can be neither read nor set. */
export const isOutOfReach = ({ state }: NodeFacts) => state === "Unreachable" || state === "Unmounted";

/** A host that is not set up has no volume for the file yet. It is fenced when it joins. */
export const canBeFenced = (node: NodeFacts) => !isOutOfReach(node) && node.state !== "Unprepared";

/** Why it is not certain that none of these replicas takes writes. `without` are those that the user vouches for. */
export function whyNotAlone(replicas: ReplicaFacts[], without: string[]): string | undefined {
  const writable = replicas.find(({ promoted }) => promoted && promoted !== "frozen");
  if (writable)
    return `${writable.name} has been promoted and takes writes. Stop that first: ${commandFor("freeze", writable.name)}.`;
  const unknown = replicas.find(
    ({ name, data }) => (data === "unknown" || data === "unmounted") && !without.includes(name),
  );
  return (
    unknown &&
    `${unknown.name} may have been promoted, and cannot be asked. If it is off for good, add --without ${unknown.name}.`
  );
}

/** What the replica lacks however long it is given. */
export function permanentGaps({ plan, skipped, wasFiltered, forks }: ReplicaFacts): string[] {
  const fork = earliest(forks);
  const filters = clusterConnection(plan)?.filters;
  return [
    ...(fork ? [`the transactions that it passed over, because ${describeFork(fork)}`] : []),
    ...(wasFiltered || (filters && hasFilters(filters)) ? ["what its filters leave out"] : []),
    ...(skipped.length > 0 ? [`the skipped transactions ${skipped.join(", ")}`] : []),
  ];
}

function whyLossy({ replica, nodes }: Situation): string | undefined {
  const diverged = whyDiverged(replica);
  if (diverged) return `${diverged} ${commandFor("reseed", replica.name)} mends it.`;
  const gaps = permanentGaps(replica);
  if (gaps.length > 0) return `it lacks ${gaps.join(" and ")}.`;
  if (nodes.length > 0 && !nodes.some(isServing)) {
    const states = nodes.map(({ name, state }) => `${name} is ${state}`).join(", ");
    return `no node is serving (${states}), so it may lack the cluster's last transactions. \`galerakit recover <stack>\` would lose none.`;
  }
  const alive = nodes.filter((node) => isOutOfReach(node) && isMember(node, nodes));
  if (alive.length > 0)
    return `${namesOf(alive)} is still a member of the cluster, and cannot be made read-only. Turn it off, and wait until the others have dropped it.`;
  const stuck = assessReplica(replica).connections.find(({ state }) => state === "broken" || state === "purged");
  return stuck?.problem;
}

export function whyNotPromote(
  situation: Situation,
  { without, acceptLoss, resume, asIs }: PromotionChoices,
): string | undefined {
  const { replica, nodes, otherReplicas } = situation;
  const absent = nodes.filter((node) => isOutOfReach(node) && !without.includes(node.name));
  if (absent.length > 0) {
    const flags = absent.map(({ name }) => `--without ${name}`).join(" ");
    const reasons = absent.map(({ name, state }) =>
      state === "Unmounted" ? `${name} has no data volume mounted` : `${name} cannot be reached`,
    );
    return `${reasons.join(", ")}, and may still take writes. Make sure that it stays off, and add ${flags}.`;
  }
  // Only a fenced cluster can have had a promotion, unless no node is left to tell.
  const suspect = nodes.some(({ fenced }) => fenced) || !nodes.some(canBeFenced);
  const rival = whyNotAlone(otherReplicas, suspect ? without : otherReplicas.map(({ name }) => name));
  if (rival) return rival;
  if (replica.promoted) {
    const writable = nodes.filter((node) => isServing(node) && !node.fenced);
    return writable.length > 0 && replica.promoted === "frozen"
      ? `the cluster takes writes again (${namesOf(writable)}), so this replica is out of date. Reseed it first.`
      : undefined;
  }
  const ahead = otherReplicas.find(({ promoted }) => promoted);
  if (ahead && !acceptLoss && !asIs)
    return `it lacks what ${ahead.name} took after its own promotion. To promote it all the same, add --accept-loss.`;
  if (replica.unattached !== undefined) return "its seeding has not finished. Run `pulumi up` first.";
  if (asIs) return undefined;
  if (replica.paused && replica.paused !== "promote" && !resume) {
    return "its replication was stopped on purpose. Add --resume to apply what it lacks, or --as-is to promote it where it stands.";
  }
  const loss = acceptLoss ? undefined : whyLossy(situation);
  return loss && `${loss} To promote it all the same, add --accept-loss.`;
}
