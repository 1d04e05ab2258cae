// AWS counts a security group's rules only when it is asked to add them, which a preview never does.
import type { Problem } from "../../core/errors";
import { CHECK_PORT, DATABASE_PORT } from "../../mariadb/ports";
import type { AwsSpec } from "../../spec/aws";
import { hostsOf, type StackHost } from "../../spec/hosts";
import { ROLES } from "../../spec/roles";
import type { StackSpec } from "../../spec/schema";
import { cidrOf } from "../firewall/ranges";
import { ingressOf } from "./ingress";

/** The default quota. An account can have it raised, so more is no error. */
const MAX_INBOUND_RULES = 60;

const rulesFor = (port: number, sources: string[], protocol = "tcp") =>
  sources.map((source) => `${port}/${protocol} ${/^\d/.test(source) ? cidrOf(source) : source}`);

/** Each range and each role that may reach a port is one rule. */
export function inboundRuleCount(spec: StackSpec, aws: AwsSpec, host: StackHost): number {
  const balanced = ROLES[host.role].servesEndpoint ? [DATABASE_PORT, spec.cluster.replicaPort, CHECK_PORT] : [];
  return new Set([
    ...rulesFor(spec.ssh.port, [...(aws.bastion ? ["bastion"] : []), ...aws.sshSources]),
    ...balanced.flatMap((port) => rulesFor(port, ["balancer"])),
    ...ingressOf(spec, host).flatMap(({ port, from, protocol }) => rulesFor(port, from, protocol)),
  ]).size;
}

/** The load balancer needs no count of its own: a node has more rules. */
export function quotaWarnings(spec: StackSpec, aws: AwsSpec): Problem[] {
  const groups = [
    ...hostsOf(spec).map((host) => ({ key: host.key, count: inboundRuleCount(spec, aws, host) })),
    { key: "aws.bastion.allow", count: new Set(aws.bastion?.allow.map(cidrOf)).size },
  ];
  return groups
    .filter(({ count }) => count > MAX_INBOUND_RULES)
    .map(({ key, count }) => ({
      key,
      message: `needs ${count} security group rules, and AWS allows ${MAX_INBOUND_RULES} unless you have raised that quota. Merge ranges.`,
      severity: "warning",
    }));
}
