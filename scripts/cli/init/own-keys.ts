// Server settings that are keys of their own in a stack.
import { isIPv4 } from "node:net";
import type { Problem } from "../../../components/core/errors";
import { hostname, name as nameField } from "../../../components/core/fields";
import type { Draft, DraftHost } from "./common/draft";
import type { Line } from "./server-lines";

export interface OwnKey {
  field: keyof Draft;
  /** Gives undefined for a value that the key cannot take. */
  read: (value: string) => Draft[keyof Draft];
  unusable: string;
}

/** The nodes of `gcomm://a,b:4567,c?option`. One that is given by name is reached by it, and its address stays open. */
function nodesOf(clusterAddress: string): DraftHost[] | undefined {
  const members = /^gcomm:\/\/([^?]+)/.exec(clusterAddress)?.[1]?.split(",") ?? [];
  const names = members.map((member) => member.trim().replace(/:\d+$/, "")).filter(Boolean);
  if (names.length === 0 || !names.every((host) => hostname.safeParse(host).success)) return undefined;
  return names.map((host, index) => ({
    name: `db${index + 1}`,
    role: "galera",
    ...(isIPv4(host) ? { address: host } : { ssh: { host } }),
  }));
}

const retention = (unit: string): OwnKey => ({
  field: "binlogRetention",
  read: (value) => (/^\d+(\.\d+)?$/.test(value) && Number(value) > 0 ? `${Number(value)} ${unit}` : undefined),
  unusable: "is not a number above 0, and binary logs must expire. Set capacity.binlog.retention.",
});

export const OWN_KEYS: Record<string, OwnKey> = {
  wsrep_cluster_name: {
    field: "clusterName",
    read: (value) => nameField.safeParse(value).data,
    unusable: "its value is not a name of up to 32 letters, digits, - and _. Set cluster.name.",
  },
  wsrep_cluster_address: {
    field: "hosts",
    read: nodesOf,
    unusable: "its value is not a list of host names or IPv4 addresses. Set cluster.nodes.",
  },
  expire_logs_days: retention("days"),
  binlog_expire_logs_seconds: retention("seconds"),
};

/** `used` names the settings whose values are in the stack. The last usable line wins, and the inventory over all. */
export function readOwnKeys(lines: (Line & OwnKey)[], fromInventory: Draft, leftOut: Problem[]) {
  const found = new Map<keyof Draft, { name: string; value: Draft[keyof Draft] }>();
  for (const { name, place, field, read, unusable, value: text = "" } of lines) {
    const value = read(text);
    if (value === undefined) {
      leftOut.push({ place, key: name, message: unusable });
    } else if (fromInventory[field] !== undefined && fromInventory[field] !== value) {
      const what = field === "hosts" ? "the nodes" : "another name";
      leftOut.push({ place, key: name, message: `the inventory gives ${what}, and wins.` });
    } else {
      found.set(field, { name, value });
    }
  }
  const draft: Draft = Object.fromEntries([...found].map(([field, { value }]) => [field, value]));
  return { draft, used: [...found.values()].map(({ name }) => name) };
}
