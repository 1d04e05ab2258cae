import type { Problem } from "../../core/errors";
import { didYouMean } from "../../core/suggest";
import type { Forward } from "../../spec/firewall";
import { hostsOf, type StackHost } from "../../spec/hosts";
import { ROLES } from "../../spec/roles";
import type { StackSpec } from "../../spec/schema";
import { overlap } from "./ranges";
import { appliesTo, hostRules, type Rules } from "./rules";

function compete(a: Forward, b: Forward): boolean {
  const sameAddress = !a.destination || !b.destination || a.destination === b.destination;
  const samePort = a.port === b.port && a.protocol === b.protocol;
  const sameSource = a.from.some((source) => b.from.some((other) => overlap(source, other)));
  return sameAddress && samePort && sameSource && a.toPort !== b.toPort;
}

/** A host's rules without the hosts' addresses, which AWS gives only later. */
function portsOf(spec: StackSpec, host: StackHost): Rules {
  const kind = spec.aws || spec.cluster.balancer ? "load-balancer" : "floating";
  return hostRules(spec, host, { hosts: [], endpoint: { kind, balancerSources: [] } });
}

function unknownHosts(spec: StackSpec, hosts: StackHost[]): Problem[] {
  const known = [...hosts.map(({ name }) => name), ...Object.values(ROLES).map(({ group }) => group)];
  return (["allow", "forward"] as const).flatMap((kind) =>
    spec.firewall[kind].flatMap((rule, index) =>
      (rule.hosts ?? [])
        .filter((name) => !known.includes(name))
        .map((name) => ({
          key: `firewall.${kind}.${index}.hosts`,
          message: `there is no host or group ${name}.${didYouMean(name, known) || ` Use ${known.join(", ")}.`}`,
        })),
    ),
  );
}

function forwardProblem(spec: StackSpec, rule: Forward, index: number, host: StackHost): string | undefined {
  const isTcp = rule.protocol === "tcp";
  if (rule.port === rule.toPort) return "forwards a port to itself. Open it in firewall.allow instead.";
  if (isTcp && rule.port === (host.spec.ssh.port ?? spec.ssh.port)) {
    return `would take SSH away from ${host.name}. Forward another port.`;
  }
  const isOwn = portsOf(spec, host).restrict.some(
    ({ port, protocol }) => port === rule.port && protocol === rule.protocol,
  );
  if (isOwn || (isTcp && ROLES[host.role].servesEndpoint && rule.port === spec.cluster.replicaPort)) {
    return `galerakit uses port ${rule.port} on ${host.name}. Forward another port.`;
  }
  const rival = spec.firewall.forward
    .slice(0, index)
    .findIndex((other) => appliesTo(other, host) && compete(rule, other));
  if (rival < 0) return undefined;
  return `firewall.forward.${rival} sends the same traffic to another port. Change the port or the sources of one.`;
}

export function checkFirewall(spec: StackSpec): Problem[] {
  const hosts = hostsOf(spec);
  const forwards = spec.firewall.forward.flatMap((rule, index) => {
    const messages = hosts
      .filter((host) => appliesTo(rule, host))
      .map((host) => forwardProblem(spec, rule, index, host));
    const message = messages.find(Boolean);
    return message ? [{ key: `firewall.forward.${index}.port`, message }] : [];
  });
  return [...unknownHosts(spec, hosts), ...forwards];
}
