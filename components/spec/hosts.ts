import { sortedEntries } from "../core/maps";
import type { StackSpec } from "./schema";
import type { HostSpec } from "./ssh";

export type Role = "galera" | "arbitrator" | "replica";

export interface StackHost {
  name: string;
  role: Role;
  /** Its key in the stack file, for messages. */
  key: string;
  spec: HostSpec;
}

/** Every host of a stack: nodes, then arbitrators, then replicas. */
export function hostsOf(spec: StackSpec): StackHost[] {
  const group = (role: Role, key: string, hosts: Record<string, HostSpec>) =>
    sortedEntries(hosts).map(([name, host]) => ({ name, role, key: `${key}.${name}`, spec: host }));
  return [
    ...group("galera", "cluster.nodes", spec.cluster.nodes),
    ...group("arbitrator", "cluster.arbitrators", spec.cluster.arbitrators),
    ...group("replica", "replicas", spec.replicas),
  ];
}
