// Why a cluster is fenced, and how the fence ends. Only the replicas can tell a promotion from an unfinished restore.
import type { NodeFacts } from "../../resources/galera/facts";
import type { ReplicaFacts } from "../../resources/replica/facts";

export function fenceProblem(nodes: NodeFacts[], replicas?: ReplicaFacts[]): string | undefined {
  if (!nodes.some((node) => node.fenced)) return undefined;
  const fenced = "The cluster is fenced (read-only)";
  if (!replicas)
    return `${fenced}, because a replica was promoted or a restore has not finished. For the next step, run \`galerakit status <stack>\`.`;
  const promoted = replicas.filter((replica) => replica.promoted);
  const writable = promoted.find((replica) => replica.promoted !== "frozen");
  if (writable) {
    return `${fenced}, because ${writable.name} was promoted in its place. To return to the cluster, follow the failback in docs/replicas.md, which begins with \`galerakit backup run <stack> --host ${writable.name}\`.`;
  }
  const [frozen] = promoted;
  if (frozen) {
    return `${fenced}, and ${frozen.name}, which was promoted in its place, is frozen, so neither takes writes. To finish the failback (docs/replicas.md), run \`galerakit restore <stack> --cluster\`.`;
  }
  const silent = replicas.find(({ data }) => data === "unknown" || data === "unmounted");
  if (silent) {
    return `${fenced}, and ${silent.name}, which may have been promoted in its place, shows no data. Bring it back, and run \`galerakit status <stack>\` again.`;
  }
  return `${fenced}, but no replica is promoted, so a restore or a promotion has not finished. If that command was interrupted, run it again. To let the cluster take writes with the data that it has now, run \`galerakit replica unfence <stack>\`.`;
}
