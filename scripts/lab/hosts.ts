// The lab's fixed names, addresses and ports.
import { InputError } from "../../components/core/errors";

export type HostKind = "container" | "vm";

/** A place in the lab's network, whether or not a machine runs there. */
export interface HostSlot {
  name: string;
  address: string;
  mac: string;
  /** SSH, published on 127.0.0.1. */
  sshPort: number;
  /** Port 3306, published on 127.0.0.1. */
  dbPort: number;
  /** What `lab up` makes here unless it is told otherwise. */
  kind: HostKind;
}

/** Where published connections come from, as the hosts see it. */
export const GATEWAY = "10.77.0.1";
export const LAB_USER = "deploy";
export const DEFAULT_HOSTS = ["db1", "db2", "db3", "replica1"];

const placeAt = (octet: number) => ({ address: `10.77.0.${octet}`, sshPort: 22000 + octet, dbPort: 23000 + octet });

function family(prefix: string, count: number, firstOctet: number): HostSlot[] {
  return Array.from({ length: count }, (_, index) => {
    const name = `${prefix}${index + 1}`;
    const octet = firstOctet + index;
    return { name, ...placeAt(octet), mac: `02:77:00:00:00:${octet}`, kind: name === "replica1" ? "vm" : "container" };
  });
}

export const HOST_SLOTS = [...family("db", 9, 11), ...family("replica", 4, 21), ...family("spare", 5, 31)];

/** `HOST_SLOTS` in words. */
export const HOST_RANGES = "db1 to db9, replica1 to replica4, spare1 to spare5";

/** Floating addresses, left to keepalived. */
export const ENDPOINTS = [7, 8, 9, 10].map(placeAt);

export function slotOf(name: string): HostSlot {
  const slot = HOST_SLOTS.find((candidate) => candidate.name === name);
  if (slot) return slot;
  throw InputError.at(name, `the lab has no such host. Use one of ${HOST_RANGES}.`);
}

/** Checks every name before any host is touched, and drops repeats. */
export function slotsOf(names: string[]): HostSlot[] {
  return [...new Set(names)].map(slotOf);
}

/** Every host's /etc/hosts. It is an input of the image, so a change builds a layer again. */
export function hostsFile(): string {
  return ["127.0.0.1 localhost", "::1 localhost", ...HOST_SLOTS.map((slot) => `${slot.address} ${slot.name}`)].join(
    "\n",
  );
}
