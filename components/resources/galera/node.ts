// Acts on one node. Whether an action is safe is for the caller to decide.
import { messageOf, OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { planConfigChange, type ConfigChange } from "../../mariadb/settings/change";
import { gateFailure } from "../health/probe";
import { NO_UUID, parsePosition, type NodeFacts, type Position } from "./facts";
import { nodeControl } from "./scripts";

/** Hands the endpoint over if the node has it, and leaves the cluster in good order. */
export async function stopNode(context: Context, node: Target): Promise<void> {
  await context.ssh.run(node, nodeControl.stop());
}

/** Starts a new primary component from this node's data. No other may be alive. */
export async function bootstrapNode(context: Context, node: Target): Promise<void> {
  context.say(`${node.name}: starting the cluster`);
  await context.ssh.run(node, nodeControl.bootstrap());
}

/** Joins the running cluster with the node's last good option file, and returns when it is in sync. */
export async function joinNode(context: Context, node: Target): Promise<void> {
  context.say(`${node.name}: joining`);
  await context.ssh.run(node, nodeControl.start_known());
}

/** Stops the node and gives its true position, or nothing if it has no usable data. */
export async function recoverPosition(context: Context, node: Target): Promise<Position | undefined> {
  const { position: line } = await context.ssh.run(node, nodeControl.position());
  return line === undefined ? undefined : (parsePosition(line) ?? { uuid: NO_UUID, seqno: -1 });
}

/** Sets live what differs between two option files. Gives why that was not possible, if it was not. */
async function setLive(
  context: Context,
  node: Target,
  action: "apply_live" | "undo_live",
  { restart, statements }: ConfigChange,
): Promise<string | undefined> {
  if (restart.length > 0) return restart.join(", ");
  const STATEMENTS = statements.map((line) => `${line};`).join("\n");
  const { refused: refusal } = await context.ssh.run(node, nodeControl[action]({ STATEMENTS }));
  return refusal === undefined ? undefined : `a value that it would not take live (${refusal})`;
}

/** Throws unless a client can log in to the node and write. */
export async function checkServesClients({ ssh }: Context, { name, target, fenced }: NodeFacts): Promise<void> {
  const failure = await gateFailure(ssh, target, fenced);
  if (failure) throw new OperationError(`${name}: clients cannot use it: ${failure}.`);
}

/** Nobody can log in to a new cluster yet, so that is tried when it is complete. */
async function passGate(context: Context, node: NodeFacts): Promise<void> {
  if (!node.isNew && node.config.good !== node.config.next) await checkServesClients(context, node);
}

/** Makes the file in use the good one. A failure here is no reason to go back: the old file may be gone already. */
async function keepConfig(context: Context, node: Target): Promise<void> {
  await context.ssh.run(node, nodeControl.keep_config());
}

/** Gives the node its last good file back, live if `undo` can do that, and throws `error` with the outcome. */
async function goBack(context: Context, node: NodeFacts, error: unknown, undo?: ConfigChange): Promise<never> {
  const { name, target } = node;
  context.say(`${name}: putting its last good settings back`);
  const restore = async () => {
    const mustRestart = !undo || (await setLive(context, target, "undo_live", undo));
    if (mustRestart) await context.ssh.run(target, nodeControl.start_known());
  };
  const outcome = await restore().then(
    () =>
      `${name} runs with its last good settings again, and the change went no further. Correct the stack file and run \`pulumi up\`.`,
    (again: unknown) =>
      `It did not start with its last good settings either, and the change went no further.\n${messageOf(again)}`,
  );
  throw new OperationError(`${messageOf(error)}\n${outcome}`);
}

/** Starts or restarts the node with its staged option file. If that fails, it comes back with the last good one. */
export async function startWithNextConfig(context: Context, node: NodeFacts): Promise<void> {
  const { target, config } = node;
  try {
    await context.ssh.run(target, nodeControl.start_next());
    await passGate(context, node);
  } catch (error) {
    if (config.good && config.good !== config.next) await goBack(context, node, error);
    // With nothing to go back to, it must not stay where it could get the endpoint.
    if (!config.good) await stopNode(context, target).catch(() => undefined);
    throw error;
  }
  await keepConfig(context, target);
}

/** Takes a running node to its staged option file: live where it can, else by a restart. */
export async function configureNode(context: Context, node: NodeFacts, version: string): Promise<void> {
  const { name, target, config } = node;
  const reason =
    config.active === config.good
      ? await setLive(context, target, "apply_live", planConfigChange(config.good, config.next, version))
      : "an unfinished change";
  if (reason) {
    context.say(`${name}: ${node.writer ? "moving the endpoint and " : ""}restarting for ${reason}`);
    return startWithNextConfig(context, node);
  }
  await passGate(context, node).catch((error: unknown) =>
    goBack(context, node, error, planConfigChange(config.next, config.good, version)),
  );
  await keepConfig(context, target);
  context.say(`${name}: settings applied without a restart`);
}
