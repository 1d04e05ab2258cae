// What a recovery owes the replicas: they may hold transactions whose GTIDs the restarted cluster gives out again.
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { namesOf, type Position } from "../../resources/galera/facts";
import { commandFor } from "../../resources/replica/assess";
import type { ReplicaFacts } from "../../resources/replica/facts";
import { addFork, firstPosition } from "../../resources/replica/forks";
import { Replica } from "../../resources/replica/replica";
import { replicaControl } from "../../resources/replica/scripts";
import { sortReplicas } from "./decide";

/** `replicas` must have been read while no node ran. `mayLose` says whether a node's data was left out or is gone. */
export async function markReplicasAhead(
  context: Context,
  first: { target: Target; position: Position },
  replicas: ReplicaFacts[],
  mayLose: boolean,
): Promise<void> {
  if (replicas.length === 0) return;
  const { uuid, seqno } = first.position;
  const sound = await firstPosition(context.ssh, first.target);
  const fork = { id: `${uuid}:${seqno}:recovered`, sound, cause: "recovered" };
  const { ahead, clear, unknown } = sortReplicas(replicas, fork);
  const doubted = mayLose ? unknown : [];
  if (ahead.length + doubted.length === 0) return;
  // The row comes after this, since a replica takes itself for diverged by any fork that it is not clear of.
  for (const { target } of clear) await new Replica(context, target).run(replicaControl.mark_clear({ MARK: fork.id }));
  await addFork(context.ssh, first.target, fork);
  for (const { name, target } of ahead) {
    await new Replica(context, target).markDiverged([fork]);
    context.say(
      `${name} has transactions after ${sound} that the cluster lacks, so it has diverged. ${commandFor("reseed", name)} mends it, and keeps its data aside.`,
    );
  }
  if (doubted.length > 0)
    context.say(`${namesOf(doubted)} may have transactions after ${sound}, and counts as diverged when it is back.`);
}
