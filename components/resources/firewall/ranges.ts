// IPv4 ranges. A stack file may give a bare address, or a range with host bits.
import ipaddr from "ipaddr.js";

/** Always with a prefix, and with no host bits: 10.0.0.5/24 is 10.0.0.0/24, and 10.0.0.5 is 10.0.0.5/32. */
export function cidrOf(network: string): string {
  const cidr = network.includes("/") ? network : `${network}/32`;
  return `${ipaddr.IPv4.networkAddressFromCIDR(cidr).toString()}/${cidr.split("/")[1]}`;
}

export function overlap(a: string, b: string): boolean {
  const [first, firstPrefix] = ipaddr.IPv4.parseCIDR(cidrOf(a));
  const [second, secondPrefix] = ipaddr.IPv4.parseCIDR(cidrOf(b));
  return first.match(second, Math.min(firstPrefix, secondPrefix));
}
