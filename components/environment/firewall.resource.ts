import type * as pulumi from "@pulumi/pulumi";
import { HostFirewall } from "../resources/firewall/firewall.resource";
import { hostRules, type Rules } from "../resources/firewall/rules";
import type { Blueprint, Machine, PartOptions } from "./blueprint";

export function firewallRules({ stack, machines, endpoint }: Blueprint, machine: Machine): Rules<pulumi.Input<string>> {
  const hosts = machines.map(({ role, host }) => ({ role, address: host.address }));
  return hostRules(stack.spec, machine, { hosts, endpoint });
}

export function addFirewall(blueprint: Blueprint, machine: Machine, options: PartOptions): pulumi.Resource {
  const args = { host: machine.host, ...firewallRules(blueprint, machine) };
  return new HostFirewall(`${blueprint.name}-${machine.name}`, args, options);
}
