// A parent group often holds several clusters, which must never become one.
import { InputError } from "../../../../components/core/errors";
import type { Inventory, Variables } from "./model";
import { CLUSTER_NAME, UNEVALUATED, VIRTUAL_ADDRESS } from "./variables";

const MARKS = { "cluster names": CLUSTER_NAME, "virtual addresses": VIRTUAL_ADDRESS };

/** The value as written, because one that a stack cannot take still tells clusters apart. */
function markOf(variables: Variables, names: RegExp): string | undefined {
  const [, value] = Object.entries(variables).findLast(([name]) => names.test(name)) ?? [];
  if (typeof value !== "string" || UNEVALUATED.test(value)) return undefined;
  return value.trim().replace(/(?<=\.\d+)\/\d+$/, "") || undefined;
}

export function requireOneCluster(inventory: Inventory, group: string, nodes: string[]): void {
  const variables = nodes.map((node) => ({ node, own: inventory.variablesOf(node) }));
  for (const [what, names] of Object.entries(MARKS)) {
    const marks = new Map(variables.map(({ node, own }) => [node, markOf(own, names)]));
    const marksOf = (hosts: string[]) => new Set(hosts.flatMap((host) => marks.get(host) ?? []));
    if (marksOf(nodes).size < 2) continue;

    const alike = [...inventory.groups.keys()].filter((name) => marksOf(inventory.membersOf(name)).size === 1);
    const largest = alike.filter((name) => !alike.some((other) => inventory.descendantsOf(other).has(name)));
    const wayOut =
      largest.length > 1
        ? `Name one cluster's group: ${largest.join(", ")}.`
        : "Give each cluster a group and name one, or make the values agree.";
    throw InputError.at("--group", `the nodes in ${group} have different ${what}, and a stack has one. ${wayOut}`);
  }
}
