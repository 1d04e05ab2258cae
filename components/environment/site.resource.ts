import * as pulumi from "@pulumi/pulumi";
import { inventoryOf } from "../config/inventory";
import { formatProblem, InputError } from "../core/errors";
import { askOperation } from "../host/operation-step.resource";
import { markAway } from "../host/step.resource";
import type { Target } from "../host/target";
import { hostsOf } from "../spec/hosts";
import type { Stack } from "../spec/stack";
import type { Machine, Site } from "./blueprint";

/** The hosts that the stack file lists. A preview needs no keys, so it only warns of missing ones. */
export function listedSite(stack: Stack): Site {
  const { cluster, replicas } = stack.spec;
  const { targets, problems } = inventoryOf(stack);
  if (problems.length > 0 && !pulumi.runtime.isDryRun()) throw new InputError(problems);
  if (problems.length > 0) void pulumi.log.warn(`Before \`pulumi up\`:\n${problems.map(formatProblem).join("\n")}`);

  const nodes = targets.filter(({ name }) => name in cluster.nodes);
  const away = pulumi.runtime.isDryRun() ? [] : askOperation("preflight/reach", nodes).split("\n");
  const machines = hostsOf(stack.spec).map((listed, index): Machine => {
    const { host, port, privateKey, ...rest } = targets[index] as Target;
    const { disks = [], volumeDisks = {} } = cluster.nodes[listed.name] ?? replicas[listed.name] ?? {};
    const revision = String(listed.spec.revision);
    const args = {
      ...rest,
      sshHost: host,
      sshPort: port,
      privateKey: privateKey && pulumi.secret(privateKey),
      revision,
    };
    if (away.includes(listed.name)) markAway(args);
    return { ...listed, host: args, disks, volumeDisks, dependsOn: [] };
  });
  const kind = cluster.balancer ? "load-balancer" : "floating";
  return {
    machines,
    endpoint: { kind, address: cluster.endpoint ?? "", balancerSources: cluster.balancer?.sources ?? [] },
  };
}
