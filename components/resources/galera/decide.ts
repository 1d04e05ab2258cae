// Decides, from fresh facts alone, what the cluster needs next. Where the facts do not settle it, it refuses.
import { OperationError } from "../../core/errors";
import { findSplit, outOfServiceAdvice, STOPPED_ADVICE } from "./advice";
import { isExcluded, isInPrimary, namesOf, NO_UUID, type NodeFacts } from "./facts";
import { unrollableChanges } from "./immutable-settings";

export type Decision =
  | { action: "refuse"; reason: string }
  | { action: "bootstrap" }
  /** `patient` waits have no time limit, because they last as long as a state transfer does. */
  | { action: "wait"; nodes: NodeFacts[]; patient: boolean }
  | { action: "readmit"; node: NodeFacts }
  | { action: "join"; nodes: NodeFacts[] }
  | { action: "configure"; node: NodeFacts }
  | { action: "done" };

const refuse = (reason: string): Decision => ({ action: "refuse", reason });

/** The order in which nodes take a change: the writer last, so that the endpoint moves once. */
export function rollingOrder(nodes: NodeFacts[]): NodeFacts[] {
  return [...nodes].sort((a, b) => Number(a.writer) - Number(b.writer));
}

function withoutPrimary(nodes: NodeFacts[], mayBootstrap: boolean): Decision {
  const withData = nodes.filter((node) => node.hasData);
  if (withData.length > 0)
    return refuse(`The cluster has no primary component, and there is data on ${namesOf(withData)}. ${STOPPED_ADVICE}`);
  if (mayBootstrap) return { action: "bootstrap" };
  return refuse(
    `This stack has had a cluster, but ${namesOf(nodes)} hold no data. Check the addresses and the disks. If the data is gone, run \`galerakit restore\`; to begin again with none, run \`pulumi destroy\` first.`,
  );
}

function admit(stopped: NodeFacts[], nodes: NodeFacts[]): Decision {
  const uuid = nodes.find(isInPrimary)?.position?.uuid;
  const foreign = stopped.find(
    ({ hasData, position }) => hasData && position && ![uuid, NO_UUID].includes(position.uuid),
  );
  if (foreign) {
    return refuse(
      `${foreign.name} holds data of another history (${foreign.position?.uuid}; the cluster's is ${uuid}), which joining would erase. \`galerakit recover <stack> --discard ${foreign.name}\` moves it aside.`,
    );
  }
  // Only the nodes of a new cluster join together. Any other may need a donor, and one is all that a cluster can spare.
  return { action: "join", nodes: stopped.every((node) => node.isNew) ? stopped : stopped.slice(0, 1) };
}

/** `mayBootstrap` is true only until the stack's cluster has been complete once. */
export function decide(nodes: NodeFacts[], mayBootstrap: boolean): Decision {
  const inState = (...states: NodeFacts["state"][]) => nodes.filter((node) => states.includes(node.state));
  const unreachable = inState("Unreachable");
  if (unreachable.length > 0) {
    const errors = unreachable.map((node) => node.error).join("\n");
    return refuse(
      `${errors}\nNothing more is changed while the state of ${namesOf(unreachable)} is unknown. If a host is gone for good, take it out of the stack file and run \`galerakit forget <stack> ${unreachable[0]?.name}\`.`,
    );
  }
  const needsPerson = (...states: NodeFacts["state"][]) =>
    inState(...states)
      .map(outOfServiceAdvice)
      .join("\n");
  const unfit = needsPerson("Unprepared", "Unmounted", "Unknown");
  if (unfit) return refuse(unfit);

  const split = findSplit(nodes);
  if (split) return refuse(split);
  const fixed = nodes
    .filter((node) => node.hasData)
    .flatMap(({ config }) => unrollableChanges(config.good, config.next));
  if (fixed.length > 0) return refuse([...new Set(fixed)].join("\n"));
  if (!nodes.some(isInPrimary)) return withoutPrimary(nodes, mayBootstrap);
  const stuck = needsPerson("Voted out", "Full", "Frozen", "Disconnected");
  if (stuck) return refuse(stuck);

  const excluded = nodes.find((node) => isExcluded(node, nodes));
  if (excluded) return { action: "readmit", node: excluded };

  const catchingUp = inState("Stopping", "Starting", "Joining");
  if (catchingUp.length > 0) return { action: "wait", nodes: catchingUp, patient: true };
  if (inState("Stopped").length > 0) return admit(inState("Stopped"), nodes);
  if (inState("Non-primary").length > 0) return { action: "wait", nodes: inState("Non-primary"), patient: false };

  const node = rollingOrder(nodes).find(({ config }) => config.active !== config.next || config.good !== config.next);
  if (!node) return { action: "done" };
  return inState("Donor").length > 0
    ? { action: "wait", nodes: inState("Donor"), patient: true }
    : { action: "configure", node };
}

/** The node to copy from: in sync, and not the writer unless it is the only one. */
export function chooseDonor(nodes: NodeFacts[]): NodeFacts {
  const [donor] = rollingOrder(nodes.filter((node) => node.state === "Synced"));
  if (donor) return donor;
  throw new OperationError(`No node is Synced: ${nodes.map(({ name, state }) => `${name} is ${state}`).join(", ")}.`);
}
