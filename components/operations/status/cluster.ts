// What the nodes' facts say about a cluster.
import { findSplit, outOfServiceAdvice } from "../../resources/galera/advice";
import {
  isExcluded,
  isInPrimary,
  isMember,
  isServing,
  leavingMembers,
  namesOf,
  votingArbitrators,
  type NodeFacts,
} from "../../resources/galera/facts";
import type { ReplicaFacts } from "../../resources/replica/facts";
import { fenceProblem } from "./fence";
import { collect, type Findings, type SomeFindings } from "./findings";

const CROWDED_SHARE = 0.9;

function unreachable(node: NodeFacts, nodes: NodeFacts[]): SomeFindings {
  const { name, error = "" } = node;
  const isOut = nodes.some((other) => isServing(other) && other.members.length > 0) && !isMember(node, nodes);
  if (isOut) {
    const way = `It rejoins when it boots. If it is gone for good, take it out of the stack file and run \`galerakit forget <stack> ${name}\`.`;
    return { problems: [`${name} is not in the cluster, and cannot be reached (${error}). ${way}`] };
  }
  return { unknown: [unseen(name, error)] };
}

/** For a host of which nothing could be read. */
export function unseen(name: string, error: string): string {
  const reason = error.replace(`${name}: `, "").replace(/\.$/, "");
  return `${name}: its state is unknown: ${reason}. Check the host and the stack's ssh section, and run \`galerakit status <stack>\` again.`;
}

/** While no primary component exists, a node that waits for one has no problem of its own. */
function outsideProblem(node: NodeFacts, nodes: NodeFacts[]): string | undefined {
  const { name, state, takenOut } = node;
  if (isExcluded(node, nodes))
    return `${name} is kept out of the cluster. To check its data and let it join, run \`galerakit drift <stack> --fix\`.`;
  if (isServing(node) || !nodes.some(isInPrimary)) return undefined;
  if (takenOut)
    return `${name} was taken out, because ${takenOut}. It is ${state} and rejoins by itself. If it does not, run \`galerakit doctor <stack>\`.`;
  if (state === "Stopped") return `${name} is Stopped. Start it with \`galerakit drift <stack> --fix\`.`;
  const doing =
    state === "Non-primary"
      ? "it is cut off from the other nodes, and rejoins once it reaches them"
      : "it serves no clients yet";
  return `${name} is ${state}: ${doing}. If this lasts, run \`galerakit doctor <stack>\`.`;
}

function connectionFindings({ name, writer, connections }: NodeFacts): SomeFindings {
  if (!connections || connections.used < CROWDED_SHARE * connections.limit) return {};
  const { used, limit } = connections;
  const way = "Close idle ones, or raise cluster.settings.max_connections and run `pulumi up`.";
  if (used < limit) return { warnings: [`${name}: ${used} of its ${limit} connections are in use. ${way}`] };
  return {
    [writer ? "problems" : "warnings"]: [
      `${name}: all of its ${limit} connections are in use, so it refuses new clients. ${way}`,
    ],
  };
}

function nodeFindings(node: NodeFacts, nodes: NodeFacts[]): SomeFindings {
  const { name, state, config } = node;
  if (state === "Unreachable") return unreachable(node, nodes);
  const advice = outOfServiceAdvice(node);
  if (state === "Unknown") return { unknown: [advice] };
  const problem = advice ?? outsideProblem(node, nodes);
  if (problem) return { problems: [problem] };
  return collect(connectionFindings(node), {
    problems: [config.good !== config.next && `${name} does not run with the stack's settings yet. Run \`pulumi up\`.`],
    warnings: [
      node.missedUp &&
        `${name} was down during a \`pulumi up\`, and has fetched only its accounts and firewall rules. Run \`pulumi up\`.`,
      isServing(node) &&
        !node.verdict &&
        `${name}: its watch does not run, so it stays in the cluster even if it stalls. Run \`pulumi up\`, or else \`galerakit drift <stack> --fix\`.`,
    ],
  });
}

const isUnseen = ({ state }: NodeFacts) => state === "Unreachable" || state === "Unknown";

function withoutPrimary(nodes: NodeFacts[]): SomeFindings {
  const seen = nodes.filter((node) => !isUnseen(node));
  if (seen.length === 0) return {};
  const states = seen.map(({ name, state }) => `${name} is ${state}`).join(", ");
  if (nodes.length === 1 && seen[0]?.state === "Starting")
    return {
      problems: [
        `${namesOf(seen)} is Starting, and starts the cluster by itself. If this lasts, run \`galerakit doctor <stack>\`.`,
      ],
    };
  if (seen.every(({ state }) => state === "Non-primary")) {
    const way = "It forms again by itself if only the network has failed, so mend that first. Otherwise run";
    return {
      problems: [`No node that could be asked has a majority (${states}). ${way} \`galerakit recover <stack>\`.`],
    };
  }
  const text =
    seen.length < nodes.length
      ? `No node that could be asked is in a primary component (${states}). If the others are down too, run`
      : `The cluster is down: no node is in a primary component (${states}), and none will form one by itself. Run`;
  return { problems: [`${text} \`galerakit recover <stack>\`.`] };
}

function clusterFindings(nodes: NodeFacts[], arbitrators: number | undefined): SomeFindings {
  const live = nodes.find(isInPrimary);
  if (!live) return withoutPrimary(nodes);
  const writers = nodes.filter((node) => node.writer);
  const mayBeUnseen = nodes.some((node) => isUnseen(node) && isMember(node, nodes));
  const voting = live.members.length > 0 && arbitrators !== undefined ? votingArbitrators(live) - arbitrators : 0;
  return {
    problems: [
      findSplit(nodes),
      writers.length === 0 &&
        !mayBeUnseen &&
        "No node is the writer, so the endpoint does not answer. If this lasts, run `galerakit drift <stack> --fix`.",
      writers.length > 1 &&
        `${namesOf(writers)} all act as the writer. Check that the nodes reach each other, and run \`galerakit drift <stack>\`.`,
      voting < 0 && "An arbitrator is not voting. Run `galerakit drift <stack> --fix`.",
      voting > 0 &&
        "An arbitrator votes that the stack file lacks. Add it to cluster.arbitrators, or leave it out to stop it, and run `pulumi up`.",
      ...leavingMembers(nodes).map(
        ({ name, address }) =>
          `${name} (${address}) is a member of the cluster, but the stack file lacks it. Add it to cluster.nodes, or leave it out to stop it, and run \`pulumi up\`.`,
      ),
    ],
  };
}

/** `arbitrators` is how many the stack has, and `replicas` are their facts, where these are known. */
export function assessCluster(nodes: NodeFacts[], arbitrators?: number, replicas?: ReplicaFacts[]): Findings {
  return collect(...nodes.map((node) => nodeFindings(node, nodes)), clusterFindings(nodes, arbitrators), {
    problems: [nodes.some(isInPrimary) && fenceProblem(nodes, replicas)],
  });
}
