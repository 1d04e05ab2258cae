// Keeps a node that a recovery or a promotion went ahead without from joining, until it is shown to hold nothing that the
// cluster lacks.
import { OperationError } from "../../core/errors";
import { allFinished } from "../../core/wait";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { isInPrimary, targetsOf, type NodeFacts } from "./facts";
import { inheritFence } from "./fence";
import { recoverPosition } from "./node";
import { exclusionsScript } from "./scripts";

/** Replaces the exclusions on each of `hosts`, which are nodes and arbitrators. */
export async function setExclusions(
  context: Context,
  hosts: Target[],
  exclusions: NodeFacts["exclusions"],
): Promise<void> {
  const lines = new Set(exclusions.map(({ address, position }) => `${address} ${position.uuid}:${position.seqno}`));
  await allFinished(
    hosts.map((host) => context.ssh.run(host, exclusionsScript.set_exclusions({ EXCLUDED: [...lines].join("\n") }))),
  );
}

/** Lets an excluded node in again, unless it is ahead of where the cluster restarted. All `nodes` must be reachable. */
export async function readmit(
  context: Context,
  node: NodeFacts,
  nodes: NodeFacts[],
  arbitrators: Target[],
): Promise<void> {
  const exclusions = nodes.flatMap((other) => other.exclusions);
  const own = exclusions.filter(({ address }) => address === node.target.address);
  const position = isInPrimary(node) ? undefined : await recoverPosition(context, node.target);
  const overtaken = own.find(
    ({ position: from }) => position && (position.uuid !== from.uuid || position.seqno > from.seqno),
  );
  if (overtaken) {
    throw new OperationError(
      `${node.name} is at ${position?.uuid}:${position?.seqno}, but the cluster went on without it from ${overtaken.position.seqno}: it may hold rows that the cluster lacks. \`galerakit recover <stack> --discard ${node.name}\` keeps its data and binary logs aside and lets it join.`,
    );
  }
  context.say(`${node.name}: it holds nothing that the cluster lacks, and may join again`);
  // From here on it can join by itself, at its next boot.
  await inheritFence(context, [node], nodes);
  await setExclusions(
    context,
    [...targetsOf(nodes), ...arbitrators],
    exclusions.filter((exclusion) => !own.includes(exclusion)),
  );
}
