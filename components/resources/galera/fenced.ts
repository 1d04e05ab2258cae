import type { Context } from "../../host/operation";
import { isInPrimary, type NodeFacts } from "./facts";
import { fence } from "./fence";

/**
 * Comes before every join to a running cluster. A node that was away when a replica was promoted has no fence, and
 * would become the one member that takes writes. Gives whether the cluster is fenced.
 */
export async function inheritFence({ ssh }: Context, joiners: NodeFacts[], nodes: NodeFacts[]): Promise<boolean> {
  const isFenced = nodes.filter(isInPrimary).every((node) => node.fenced);
  if (isFenced) await fence(ssh, joiners, "a replica");
  return isFenced;
}
