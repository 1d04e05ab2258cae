import type * as pulumi from "@pulumi/pulumi";
import { LogRotation } from "../resources/logs/rotation.resource";
import type { Blueprint, Machine, PartOptions } from "./blueprint";

/** For nodes and replicas, once their server is set up. */
export function addLogRotation({ name, stack }: Blueprint, machine: Machine, options: PartOptions): pulumi.Resource {
  const { minSize, maxSize, keep } = stack.spec.logs;
  const replica = stack.spec.replicas[machine.name];
  const serverImage = replica && (replica.image ?? stack.spec.cluster.version);
  const args = { host: machine.host, minSizeBytes: minSize, maxSizeBytes: maxSize, keep, serverImage };
  return new LogRotation(`${name}-${machine.name}`, args, options);
}
