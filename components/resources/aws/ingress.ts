import { hostsOf, type StackHost } from "../../spec/hosts";
import type { StackSpec } from "../../spec/schema";
import { hostRules } from "../firewall/rules";

/** What a host's security group lets in: the same as its firewall, with each peer's role in place of its address. */
export function ingressOf(spec: StackSpec, host: StackHost) {
  const { restrict, allow, forward } = hostRules(spec, host, {
    hosts: hostsOf(spec).map(({ role }) => ({ role, address: role })),
    endpoint: { kind: "load-balancer", balancerSources: [] },
  });
  return [...restrict, ...allow, ...forward].map(({ port, protocol, from }) => ({ port, protocol, from }));
}
