// Where hosts and subnets go. Each place follows from a name alone, so adding or removing a host moves no other.
import ipaddr from "ipaddr.js";
import type { AwsSpec } from "../../spec/aws";
import { cidrOf } from "../firewall/ranges";

export function zonesOf(aws: Pick<AwsSpec, "zones" | "vpc">): string[] {
  return [...new Set(aws.vpc ? Object.keys(aws.vpc.subnets) : aws.zones)].sort();
}

/** db1 is in the first zone, db2 in the second, and so on around. A name without a number needs its zone given. */
export function zoneOf(host: string, aws: Pick<AwsSpec, "zones" | "vpc" | "hosts">): string | undefined {
  const zones = zonesOf(aws);
  const number = Number(/\d{1,9}$/.exec(host)?.[0]);
  return aws.hosts[host]?.zone ?? zones[(number + zones.length - 1) % zones.length];
}

/** One of the sixteen equal parts of a range. */
function part(network: string, index: number): string {
  const [start, prefix] = ipaddr.IPv4.parseCIDR(cidrOf(network));
  const bytes = Buffer.from(start.octets);
  bytes.writeUInt32BE(bytes.readUInt32BE() + index * 2 ** (28 - prefix));
  return `${bytes.join(".")}/${prefix + 4}`;
}

export function privateRange(network: string, zone: string): string {
  return part(network, zone.charCodeAt(zone.length - 1) - "a".charCodeAt(0));
}

export function publicRange(network: string): string {
  return part(network, 15);
}
