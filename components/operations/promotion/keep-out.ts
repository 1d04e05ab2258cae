// Keeps the nodes that miss a promotion from joining by themselves when they boot, since they would be writable.
import { messageOf } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { setExclusions } from "../../resources/galera/exclusions";
import { isMember, isServing, namesOf, observeCluster, targetsOf, type NodeFacts } from "../../resources/galera/facts";
import { canBeFenced, isOutOfReach } from "./check";

/** Gives the names of those that are kept out. */
export async function keepOut(context: Context, nodes: NodeFacts[], arbitrators: Target[]): Promise<string[]> {
  if (!nodes.some(isOutOfReach)) return [];
  const present = await observeCluster(context.ssh, targetsOf(nodes.filter(canBeFenced)));
  // Blocking a member could cost the fenced nodes their quorum, and leave it to the writable ones.
  const absent = nodes.filter((node) => isOutOfReach(node) && !isMember(node, present));
  const position = present.find(isServing)?.position;
  // Without a running cluster there is nothing to join, and a recovery looks for a promotion itself.
  if (!position || absent.length === 0) return [];
  const exclusions = [
    ...present.flatMap((node) => node.exclusions),
    ...absent.map(({ target }) => ({ address: target.address, position })),
  ];
  try {
    // An arbitrator relays for a node that the others do not hear.
    await setExclusions(context, [...targetsOf(present), ...arbitrators], exclusions);
    return absent.map(({ name }) => name);
  } catch (error) {
    // The cluster is read-only by now, so the promotion has to go on.
    context.say(`warning: not every host keeps ${namesOf(absent)} out. ${messageOf(error)}`);
    return [];
  }
}
