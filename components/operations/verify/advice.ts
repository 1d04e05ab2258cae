import type { Difference } from "./result";
import { fullName } from "./scope";

const unique = (items: string[]) => [...new Set(items)];

/** The next commands. No node is named for a rebuild unless most nodes agree against it. */
export function adviseOn(differences: Difference[], replicas: string[]): string[] {
  const tables = (some: Difference[]) => unique(some.map(fullName)).join(", ");
  const local = differences.filter(({ replicated }) => !replicated);
  const undecided = differences.filter(({ replicated, majority }) => replicated && !majority);
  const hosts = unique(
    differences.filter(({ replicated, majority }) => replicated && majority).map(({ host }) => host),
  );
  const advice: string[] = [];
  if (local.length > 0)
    advice.push(
      `Galera does not replicate the rows of ${tables(local)}, so the host that differs may have the only copy. Before you rebuild any host, dump the rows there and load them into an InnoDB table.`,
    );
  if (undecided.length > 0)
    advice.push(
      `No version of ${tables(undecided)} is that of most nodes. Look at the rows, decide which node is right, and rebuild each of the others with \`galerakit recover <stack> --discard <node>\`.`,
    );
  // Nodes come first, because a replica is seeded from one.
  for (const node of hosts.filter((host) => !replicas.includes(host)))
    advice.push(
      `${node} differs from most nodes. Save any rows that only it has, then rebuild it with \`galerakit recover <stack> --discard ${node}\`.`,
    );
  for (const replica of hosts.filter((host) => replicas.includes(host)))
    advice.push(
      `${replica} differs from the cluster, and so may its backups. Copy the data again with \`galerakit replica reseed <stack> ${replica}\`.`,
    );
  return advice;
}
