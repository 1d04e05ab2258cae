// Finds the servers that can take part in a comparison.
import { messageOf } from "../../core/errors";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { isServing, observeNode } from "../../resources/galera/facts";
import { whyNoServer } from "../../resources/replica/assess";
import { liveClusterConnection, observeReplica } from "../../resources/replica/facts";
import { clusterConnection } from "../../resources/replica/plan";
import type { Filters } from "../../spec/replicas";
import type { Omission } from "./result";
import { Session } from "./session";
import type { Voter } from "./vote";

export interface Server extends Voter {
  target: Target;
  /** Holds the snapshot. */
  reader: Session;
  /** Holds the clients' writes, and watches the reader. */
  control: Session;
  writer?: boolean;
  filters?: Filters;
  /** Whether it also follows servers outside the stack, and so has tables of its own. */
  hasOtherSources?: boolean;
  /** Why it will not catch up. It can still be compared while nothing is written. */
  heldBack?: string;
}

function serverAt(ssh: Ssh, target: Target, role: Server["role"]): Server {
  return { name: target.name, role, target, reader: new Session(ssh, target), control: new Session(ssh, target) };
}

async function findNode(ssh: Ssh, target: Target): Promise<Server | string> {
  const node = await observeNode(ssh, target);
  if (!isServing(node)) return node.error ?? `it is ${node.state}`;
  return { ...serverAt(ssh, target, "node"), writer: node.writer };
}

async function findReplica(ssh: Ssh, target: Target): Promise<Server | string> {
  const facts = await observeReplica(ssh, target);
  if (!facts.server || !facts.plan) return whyNoServer(facts);
  if (facts.promoted) return "it was promoted, and no longer follows the cluster";
  const live = liveClusterConnection(facts);
  const stopped = !live?.applying || live.receiving === "No";
  return {
    ...serverAt(ssh, target, "replica"),
    filters: clusterConnection(facts.plan)?.filters,
    hasOtherSources: facts.plan.connections.some(({ isCluster }) => !isCluster),
    heldBack: stopped ? "its replication is stopped" : live.delaySeconds > 0 ? "it is delayed on purpose" : undefined,
  };
}

export const hostOmission = (host: string, reason: string): Omission => ({
  host,
  reason: reason.replace(`${host}: `, ""),
});

/** The writer comes first. */
export async function findServers(
  ssh: Ssh,
  nodes: Target[],
  replicas: Target[],
): Promise<{ servers: Server[]; absent: Omission[] }> {
  const found = await Promise.all(
    [...nodes, ...replicas].map(async (target) => {
      const server = await (nodes.includes(target) ? findNode : findReplica)(ssh, target).catch(messageOf);
      return typeof server === "string" ? hostOmission(target.name, server) : server;
    }),
  );
  return {
    servers: found.filter((entry) => "role" in entry).sort((a, b) => Number(!a.writer) - Number(!b.writer)),
    absent: found.filter((entry) => "reason" in entry),
  };
}
