// Decides which hosts of an inventory are nodes, arbitrators and replicas. An inventory often holds other services
// and other environments too, and a host that is taken by mistake would get a database installed.
import { InputError, type Problem } from "../../../../components/core/errors";
import type { Role } from "../../../../components/spec/roles";
import type { Inventory } from "./model";

/** The groups that the user named. Any other is found by its name. `none` turns that off for a role. */
export interface GroupChoice {
  group?: string;
  replicaGroup?: string;
  arbitratorGroup?: string;
}

export interface Roles {
  roles: Map<string, Role>;
  /** The group of the nodes. */
  group: string;
  /** The groups whose names suggest a role, but not in this cluster. */
  passedOver: Problem[];
  /** How to undo a guess that looks wrong. */
  doubt?: string;
}

/** The roles beside the nodes. A host that is in groups of both gets the later one. */
const SIDES = [
  // Some playbooks call the nodes that do not bootstrap "galera_slaves".
  { role: "replica", option: "replicaGroup", flag: "--replica-group", names: /replicas?(?![a-z])|(?<!galera.*)slave/i },
  { role: "arbitrator", option: "arbitratorGroup", flag: "--arbitrator-group", names: /arbitrat|arbiter|garb/i },
] as const;
type Side = (typeof SIDES)[number];

/** From the most telling to the least. */
const NODES = [/galera|wsrep/i, /maria|mysql/i, /(?<![a-z])db|database|cluster/i];
/** Groups of what runs around a database. `client_a_galera` is not one: it is a customer's. */
const HELPERS = /(?<![a-z])(lbs?|mon)(?![a-z])|balancer|proxy|proxies|maxscale|exporter|monitor(?!ed)|clients|client$/i;
/** Words that do not tell one service or environment from another. */
const NEUTRAL =
  /^(galera|wsrep|maria(db)?|mysql|sql|db|database|cluster|node|host|server|read|only|readonly|ro|async|delayed|backup)s?$/;

const ONE_NODE =
  "That is only one node. If the replicas are nodes too, delete the stack file and run init again with " +
  "--replica-group none, and a --group that holds them all.";

const wordsOf = (name: string): string[] => name.toLowerCase().match(/[a-z]+|\d+/g) ?? [];

function groupsOf(inventory: Inventory): string[] {
  return [...inventory.groups.keys()].filter((name) => name !== "all" && name !== "ungrouped");
}

function groupsBelow(inventory: Inventory, group: string): string[] {
  return group === "all" ? [...inventory.groups.keys()] : [...inventory.descendantsOf(group)];
}

/** `group` and the groups below it, without the helpers and what is below those. */
function nodeGroups(inventory: Inventory, group: string): Set<string> {
  const found = new Set([group]);
  for (const name of found) {
    const children = name === "all" ? inventory.groups.keys() : inventory.group(name).children;
    for (const child of children) if (!HELPERS.test(child)) found.add(child);
  }
  return found;
}

/** The groups named for a role, split by whether they go with `group`: mariadb_replicas does, redis_replicas not. */
function guessGroups(inventory: Inventory, side: Side, group: string): { own: string[]; foreign: string[] } {
  const isOwnWord = (word: string) => side.names.test(word) || NEUTRAL.test(word) || wordsOf(group).includes(word);
  const isOwn = (name: string) => groupsBelow(inventory, group).includes(name) || wordsOf(name).every(isOwnWord);
  const named = groupsOf(inventory).filter((name) => side.names.test(name));
  return { own: named.filter(isOwn), foreign: named.filter((name) => !isOwn(name)) };
}

/** The roles, if `group` holds the nodes. */
function rolesAround(inventory: Inventory, group: string, choice: GroupChoice): Map<string, Role> {
  const sides = SIDES.flatMap((side) => {
    const chosen = choice[side.option];
    const groups = chosen ? [chosen] : guessGroups(inventory, side, group).own.filter((name) => name !== choice.group);
    return groups.flatMap((name) => inventory.membersOf(name)).map((host): [string, Role] => [host, side.role]);
  });
  const groups = [...nodeGroups(inventory, group)];
  const isNode = (host: string) =>
    groups.some((name) => inventory.groups.get(name)?.hosts.has(host)) && !sides.some(([other]) => other === host);
  const nodes = [...inventory.hosts.keys()].filter(isNode).map((host): [string, Role] => [host, "galera"]);
  return new Map([...nodes, ...sides]);
}

export function assignRoles(inventory: Inventory, choice: GroupChoice): Roles {
  const groups = groupsOf(inventory);
  const known = groups.length > 0 ? `The groups are ${groups.join(", ")}.` : "It has no groups.";
  for (const { flag, option } of [{ flag: "--group", option: "group" } as const, ...SIDES]) {
    const name = choice[option];
    if (name === "none" && option !== "group" && !inventory.groups.has(name)) continue;
    if (name && inventory.membersOf(name).length === 0) {
      throw InputError.at(flag, `the inventory has no hosts in a group ${name}. ${known}`);
    }
  }

  const nodesOf = (name: string) =>
    [...rolesAround(inventory, name, choice)].flatMap(([host, role]) => (role === "galera" ? host : []));
  const candidates = [...NODES.map((pattern) => groups.filter((name) => pattern.test(name))), groups, ["all"]]
    .map((names) => names.filter((name) => !HELPERS.test(name) && nodesOf(name).length > 0))
    .find((names) => names.length > 0);
  // Groups that do not nest may be two clusters, which must never become one.
  const holds = (name: string, other: string) =>
    inventory.descendantsOf(name).has(other) || nodesOf(name).join() === nodesOf(other).join();
  const group = choice.group ?? candidates?.find((name) => candidates.every((other) => holds(name, other)));
  if (!group || nodesOf(group).length === 0) {
    throw InputError.at("--group", `name the group of the Galera nodes, which the inventory does not show. ${known}`);
  }

  const passedOver = SIDES.filter(({ option }) => !choice[option]).flatMap((side) =>
    guessGroups(inventory, side, group).foreign.map((name) => ({
      key: `the group ${name}`,
      message: `its name does not tie it to ${group}. If it holds this cluster's ${side.role}s, give ${side.flag}.`,
    })),
  );
  const roles = rolesAround(inventory, group, choice);
  const isDoubtful = !choice.replicaGroup && nodesOf(group).length === 1 && [...roles.values()].includes("replica");
  return { roles, group, passedOver, doubt: isDoubtful ? ONE_NODE : undefined };
}
