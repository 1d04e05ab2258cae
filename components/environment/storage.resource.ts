import type * as pulumi from "@pulumi/pulumi";
import { stackLayout, type VolumeLayout } from "../resources/storage/layout";
import { LvmVolumes } from "../resources/storage/volumes.resource";
import type { Blueprint, Machine, PartOptions } from "./blueprint";

/** What a node's or a replica's volumes should be. */
export function volumeLayout({ stack, plan }: Blueprint, machine: Machine): VolumeLayout<pulumi.Input<string>> {
  const hostPlan = plan.hosts.find(({ name }) => name === machine.name);
  if (!hostPlan) throw new Error(`The capacity plan has no host ${machine.name}.`);
  return stackLayout(stack.spec, machine, hostPlan, machine);
}

/** For nodes and replicas. An arbitrator stores nothing. */
export function addVolumes(blueprint: Blueprint, machine: Machine, options: PartOptions): pulumi.Resource {
  const args = { host: machine.host, ...volumeLayout(blueprint, machine) };
  return new LvmVolumes(`${blueprint.name}-${machine.name}`, args, options);
}
