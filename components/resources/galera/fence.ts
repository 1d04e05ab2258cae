// Stops the cluster's writes, so that a replica can take over, and allows them again.
import { allFinished } from "../../core/wait";
import type { Values } from "../../host/script";
import type { Ssh } from "../../host/ssh";
import { furthest, parsePosition, type Gtid } from "../../mariadb/gtid";
import { sharedPosition } from "../../mariadb/identity";
import { parseRows } from "../../mariadb/rows";
import { isServing, type NodeFacts } from "./facts";

function onNodes(ssh: Ssh, nodes: NodeFacts[], action: string, values: Values = {}): Promise<string[]> {
  const calls = nodes.map((node) =>
    ssh.run(node.target, {
      script: "resources/galera/fence.sh",
      action,
      values: { ...values, SERVING: isServing(node) },
      timeoutSeconds: 120,
    }),
  );
  return allFinished(calls);
}

export async function fence(ssh: Ssh, nodes: NodeFacts[], replica: string): Promise<void> {
  await onNodes(ssh, nodes, "fence", { REPLICA: replica });
}

export async function unfence(ssh: Ssh, nodes: NodeFacts[], runsEvents: boolean): Promise<void> {
  await onNodes(ssh, nodes, "unfence", { EVENTS: runsEvents ? "ON" : "OFF" });
}

/** All that the cluster has committed so far. */
export async function finalPosition(ssh: Ssh, serving: NodeFacts[]): Promise<Gtid[]> {
  const answers = await onNodes(ssh, serving, "final_position");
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
  const rows = (await onNodes(ssh, serving, "inspect")).flatMap(parseRows);
  const of = (kind: string) => rows.filter(([first]) => first === kind).map(([, ...rest]) => rest);
  return {
    runsEvents: of("scheduler").flat().includes("ON"),
    events: of("event"),
    exempt: [...new Set(of("exempt").flat())],
  };
}
