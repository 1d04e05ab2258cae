// Compares hosts with what the last `pulumi up` left on them.
import { OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target, Targets } from "../../host/target";
import { applyAccounts, pendingAccountChanges } from "../../mariadb/accounts/apply";
import { outOfServiceAdvice } from "../../resources/galera/advice";
import { decide, rollingOrder } from "../../resources/galera/decide";
import { readmit } from "../../resources/galera/exclusions";
import { isServing, observeCluster, type NodeFacts } from "../../resources/galera/facts";
import { inheritFence } from "../../resources/galera/fence";
import { wsrepMode } from "../../resources/galera/local-writes";
import { joinNode } from "../../resources/galera/node";
import { driftScript } from "./scripts";
import { settingDrift } from "./settings";

export interface Finding {
  host: string;
  /** The step that looks after it, or "settings" or "accounts". */
  part: string;
  difference: string;
}

export interface Hosts extends Targets {
  version: string;
}

async function hostDrift({ ssh }: Context, target: Target, version: string) {
  const facts = await ssh.run(target, driftScript.find_drift());
  const pairs = (name: "drift" | "set" | "default", separator: string) =>
    facts[name].map((line): [string, string] => [
      line.slice(0, line.indexOf(separator)),
      line.slice(line.indexOf(separator) + 1),
    ]);
  const config = facts.config || facts.activeConfig;
  // The node adds to this setting at its start, so it is the sum that a live value has to match.
  const mode = `[mariadbd]\nwsrep_mode = ${wsrepMode(config, true).join()}\n`;
  const live = {
    config: facts.refusesLocalWrites ? `${config}\n${mode}` : config,
    values: new Map(pairs("set", "=")),
    defaults: new Map(pairs("default", "=")),
    switchedOver: facts.switchedOver,
  };
  const settings = settingDrift(live, version);
  const findings = [...pairs("drift", " "), ...settings.map(({ difference }) => ["settings", difference] as const)];
  return {
    findings: findings.map(([part, difference]) => ({ host: target.name, part, difference })),
    steps: [...new Set(pairs("drift", " ").map(([step]) => step))],
    statements: settings.flatMap(({ statements }) => statements),
  };
}

/** A node through which accounts can be read and changed, unless a promotion has frozen the cluster. */
function accountsNode(nodes: NodeFacts[]): Target | undefined {
  return rollingOrder(nodes).findLast((node) => isServing(node) && !node.fenced)?.target;
}

export async function findDrift(
  context: Context,
  { nodes, arbitrators, replicas, version }: Hosts,
): Promise<Finding[]> {
  const hosts = await Promise.all(
    [...nodes, ...arbitrators, ...replicas].map((target) => hostDrift(context, target, version)),
  );
  const facts = await observeCluster(context.ssh, nodes);
  // Its unit runs and its files are in order, so no step sees anything.
  const stuck = facts
    .filter((node) => !isServing(node))
    .flatMap((node) => {
      const difference = outOfServiceAdvice(node);
      return difference ? [{ host: node.name, part: "server", difference }] : [];
    });
  const node = accountsNode(facts);
  const accounts = (node ? await pendingAccountChanges(context, node) : []).map((statement) => ({
    host: "cluster",
    part: "accounts",
    difference: `needs ${statement.replace(/ IDENTIFIED BY .*/s, " with the stack's password")}`,
  }));
  return [...hosts.flatMap(({ findings }) => findings), ...stuck, ...accounts];
}

async function joinStoppedNodes(context: Context, nodes: Target[], arbitrators: Target[]): Promise<void> {
  // A node takes two rounds at most: one to be readmitted, and one to join.
  for (let round = 0; round < 2 * nodes.length; round++) {
    const facts = await observeCluster(context.ssh, nodes);
    const decision = decide(facts, false);
    switch (decision.action) {
      case "refuse":
        throw new OperationError(decision.reason);
      case "readmit":
        await readmit(context, decision.node, facts, arbitrators);
        break;
      case "join":
        await inheritFence(context, decision.nodes, facts);
        for (const { target } of decision.nodes) await joinNode(context, target);
        break;
      default:
        return;
    }
  }
}

/** Repairs one host at a time. It restarts no server, and starts a stopped node only into a running cluster. */
export async function fixDrift(context: Context, { nodes, arbitrators, replicas, version }: Hosts): Promise<void> {
  for (const target of [...nodes, ...arbitrators, ...replicas]) {
    const { findings, steps, statements } = await hostDrift(context, target, version);
    if (findings.length === 0) continue;
    context.say(`${target.name}: repairing`);
    await context.ssh.run(
      target,
      driftScript.fix_drift({ STEPS: steps, STATEMENTS: statements.map((line) => `${line};`).join("\n") }),
    );
  }
  await joinStoppedNodes(context, nodes, arbitrators);
  const node = accountsNode(await observeCluster(context.ssh, nodes));
  if (node) await applyAccounts(context, node);
}
