// Turns an Ansible inventory into the hosts and SSH settings of a stack.
import { isIPv4 } from "node:net";
import { isDeepStrictEqual } from "node:util";
import type { Problem } from "../../../../components/core/errors";
import { hostname } from "../../../../components/core/fields";
import type { DraftHost, Import } from "../common/draft";
import type { Inventory } from "./model";
import { requireOneCluster } from "./one-cluster";
import { readInventory } from "./read";
import { assignRoles, type GroupChoice } from "./roles";
import { readVariables, type HostFacts } from "./variables";

export type { GroupChoice } from "./roles";

const NO_ADDRESS_REASON = "the inventory has no IPv4 address, and names are not looked up.";
const LOOPBACK_REASON = "the inventory has a loopback address, which serves for SSH but not between the hosts.";

/** Names that a stack file takes: the first label where that is unique, else the whole name with dashes. */
function stackNames(hosts: string[]): string[] {
  const label = (host: string) => (isIPv4(host) ? `host-${host}` : (host.split(".")[0] ?? host));
  const taken = new Set<string>();
  return hosts.map((host) => {
    const isUnique = hosts.filter((other) => label(other) === label(host)).length === 1;
    const base = (isUnique ? label(host) : host).replace(/[^\w-]/g, "-").replace(/^(?=[_-])/, "host");
    let name = base.slice(0, 32);
    for (let count = 2; taken.has(name); count++) name = `${base.slice(0, 27)}-${count}`;
    taken.add(name);
    return name;
  });
}

function mostCommon<T>(values: T[]): T | undefined {
  const count = (value: T) => values.filter((other) => isDeepStrictEqual(other, value)).length;
  return values.toSorted((a, b) => count(b) - count(a))[0];
}

function list(names: string[]): string {
  return names.length > 5 ? `${names.slice(0, 4).join(", ")} and ${names.length - 4} more` : names.join(", ");
}

export function convertInventory(inventory: Inventory, choice: GroupChoice): Import {
  const { roles, group, passedOver, doubt } = assignRoles(inventory, choice);
  const nodes = [...roles.keys()].filter((host) => roles.get(host) === "galera");
  requireOneCluster(inventory, group, nodes);
  const hostsByNote = new Map<string, Problem & { hosts: string[] }>();
  const note = (host: string, key: string, message: string): void => {
    const entry = hostsByNote.get(key + message) ?? { key, message, hosts: [] };
    hostsByNote.set(key + message, { ...entry, hosts: [...entry.hosts, host] });
  };
  const names = stackNames([...roles.keys()]);
  const members = [...roles].map(([source, role], index) => {
    const facts = readVariables(inventory.variablesOf(source), (name, reason) => note(source, name, reason));
    return { source, role, name: names[index] ?? source, host: source, port: 22, ...facts };
  });

  /** A value that a stack has only once. */
  function shared<Key extends keyof HostFacts>(key: Key, what: string): HostFacts[Key] {
    const value = mostCommon(members.map((member: HostFacts) => member[key]).filter((each) => each !== undefined));
    for (const member of members) {
      const own = (member as HostFacts)[key];
      if (own !== undefined && !isDeepStrictEqual(own, value)) note(member.source, what, "a stack has only one.");
    }
    return value;
  }
  const [user, port] = [mostCommon(members.map((each) => each.user)), mostCommon(members.map((each) => each.port))];

  const hosts = members.map((member): DraftHost => {
    // Vagrant and tunnels put every host on a port of 127.0.0.1.
    const isLoopback = member.host.startsWith("127.");
    const address = member.address ?? (isIPv4(member.host) && !isLoopback ? member.host : undefined);
    if (!address) note(member.source, "address", isLoopback ? LOOPBACK_REASON : NO_ADDRESS_REASON);
    if (!member.user) note(member.source, "user", "the inventory names no login. Check ssh.user.");
    const ssh = {
      ...(member.host !== address && hostname.safeParse(member.host).success && { host: member.host }),
      ...(member.port !== port && { port: member.port }),
      ...(member.user && member.user !== user && { user: member.user }),
    };
    return { name: member.name, role: member.role, address, ssh };
  });
  const draft = {
    hosts,
    clusterName: shared("clusterName", "another cluster name"),
    endpoint: shared("endpoint", "another virtual address"),
    ssh: {
      user,
      port,
      privateKeyFile: shared("keyFile", "another private key"),
      bastion: shared("bastion", "another jump host"),
    },
  };
  const { bastion, privateKeyFile } = draft.ssh;
  for (const member of members) {
    if (bastion && !member.bastion)
      note(member.source, "the direct connection", `all hosts are reached through ${bastion.host}. Check ssh.bastion.`);
    if (privateKeyFile && !member.keyFile)
      note(member.source, "the default key", "all hosts get the key that others name. Check ssh.privateKeyFile.");
  }

  const leftOut = [...hostsByNote.values()].map(({ key, message, hosts }) => ({
    key: hosts.length === members.length ? key : `${key} of ${list(hosts)}`,
    message,
  }));
  leftOut.push(...passedOver);
  const others = [...inventory.hosts.keys()].filter((host) => !roles.has(host));
  if (others.length > 0) leftOut.push({ key: list(others), message: `not in ${group}, nor replicas or arbitrators.` });
  const summary = Object.entries({ galera: `Nodes (group ${group})`, arbitrator: "Arbitrators", replica: "Replicas" })
    .map(([role, title]) => ({ title, named: hosts.filter((host) => host.role === role).map(({ name }) => name) }))
    .flatMap(({ title, named }) => (named.length > 0 ? `${title}: ${named.join(", ")}.` : []));
  return { draft, summary: summary.concat(doubt ?? []).join(" "), leftOut };
}

export function importInventory(file: string, choice: GroupChoice): Import {
  const { inventory, leftOut } = readInventory(file);
  const converted = convertInventory(inventory, choice);
  return { ...converted, leftOut: [...leftOut, ...converted.leftOut] };
}
