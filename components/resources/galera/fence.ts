// Stops the cluster's writes, so that a replica can take over, and allows them again.
import { allFinished } from "../../core/wait";
import type { Call } from "../../host/descriptor";
import type { Context } from "../../host/operation";
import type { Ssh } from "../../host/ssh";
import { furthest, parsePosition, type Gtid } from "../../mariadb/gtid";
import { sharedPosition } from "../../mariadb/identity";
import { isInPrimary, isServing, type NodeFacts } from "./facts";
import { fenceScript } from "./scripts";

function onNodes<Result>(ssh: Ssh, nodes: NodeFacts[], call: (SERVING: boolean) => Call<Result>): Promise<Result[]> {
  return allFinished(nodes.map((node) => ssh.run(node.target, call(isServing(node)))));
}

export async function fence(ssh: Ssh, nodes: NodeFacts[], replica: string): Promise<void> {
  await onNodes(ssh, nodes, (SERVING) => fenceScript.fence({ SERVING, REPLICA: replica }));
}

export async function unfence(ssh: Ssh, nodes: NodeFacts[], runsEvents: boolean): Promise<void> {
  await onNodes(ssh, nodes, (SERVING) => fenceScript.unfence({ SERVING, EVENTS: runsEvents ? "ON" : "OFF" }));
}

/** All that the cluster has committed so far. */
export async function finalPosition(ssh: Ssh, serving: NodeFacts[]): Promise<Gtid[]> {
  const answers = (await onNodes(ssh, serving, () => fenceScript.final_position())).map(({ position }) => position);
  // The replica reads the writer's logs, which also hold what Galera does not share, such as rows of MyISAM tables.
  const ofWriter = answers.filter((_, index) => serving[index]?.writer).map(parsePosition);
  return furthest(sharedPosition(answers.map((gtid) => ({ gtid }))), ...ofWriter);
}

export interface Inspection {
  runsEvents: boolean;
  /** Database and name of the events that are enabled on some node. */
  events: string[][];
  /** Accounts from the network that `read_only` does not stop. */
  exempt: string[];
}

export async function inspect(ssh: Ssh, serving: NodeFacts[]): Promise<Inspection> {
  const answers = await onNodes(ssh, serving, () => fenceScript.inspect());
  return {
    runsEvents: answers.some(({ scheduler }) => scheduler === "ON"),
    events: answers.flatMap(({ event }) => event.map((pair) => JSON.parse(pair) as string[])),
    exempt: [...new Set(answers.flatMap(({ exempt }) => exempt))],
  };
}

/**
 * Comes before every join to a running cluster. A node that was away when a replica was promoted has no fence, and
 * would become the one member that takes writes. Gives whether the cluster is fenced.
 */
export async function inheritFence({ ssh }: Context, joiners: NodeFacts[], nodes: NodeFacts[]): Promise<boolean> {
  const isFenced = nodes.filter(isInPrimary).every((node) => node.fenced);
  if (isFenced) await fence(ssh, joiners, "a replica");
  return isFenced;
}
