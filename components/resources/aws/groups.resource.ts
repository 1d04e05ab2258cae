import type * as pulumi from "@pulumi/pulumi";
import { cidrOf } from "../firewall/ranges";
import type { AwsIngressArgs } from "./args";
import type { Scope } from "./scope.resource";

const ANYWHERE = { protocol: "-1", fromPort: 0, toPort: 0, cidrBlocks: ["0.0.0.0/0"] };

/**
 * Every machine is in two security groups. One is its role's: it has no rules, and only names a source. The other holds
 * the machine's own rules. So no group refers to one that refers back, and each can keep its rules in one resource.
 */
export class Groups {
  private readonly sources = new Map<string, pulumi.Output<string>>();

  constructor(
    private readonly scope: Scope,
    private readonly vpcId: pulumi.Input<string>,
    roles: string[],
  ) {
    for (const role of roles) this.sources.set(role, this.group(`${role}-role`, { ingress: [], egress: [] }));
  }

  /** The groups of a machine that admits this traffic. Without `egress` it may connect to anything. */
  of(part: string, role: string, ingress: AwsIngressArgs[], egress?: AwsIngressArgs[]): pulumi.Output<string>[] {
    const rules = { ingress: this.permissions(ingress), egress: egress ? this.permissions(egress) : [ANYWHERE] };
    const source = this.sources.get(role);
    return [...(source ? [source] : []), this.group(`${part}-rules`, rules)];
  }

  /** One entry for each port, because AWS refuses a source that is given twice. */
  private permissions(rules: AwsIngressArgs[]) {
    const ports = new Map<string, AwsIngressArgs>();
    for (const rule of rules) {
      const key = `${rule.port}/${rule.protocol}`;
      ports.set(key, { ...rule, from: [...(ports.get(key)?.from ?? []), ...rule.from] });
    }
    return [...ports.values()]
      .filter(({ from }) => from.length > 0)
      .map(({ port, protocol, from }) => ({
        protocol,
        fromPort: port,
        toPort: port,
        cidrBlocks: [...new Set(from.filter((source) => !this.sources.has(source)).map(cidrOf))].sort(),
        securityGroups: [...new Set(from)].sort().flatMap((source) => this.sources.get(source) ?? []),
      }));
  }

  private group(part: string, rules: Record<"ingress" | "egress", (typeof ANYWHERE)[]>): pulumi.Output<string> {
    const { aws, name, parent, tags } = this.scope;
    const args = { vpcId: this.vpcId, description: "Managed by galerakit", ...rules, tags: tags(part) };
    return new aws.ec2.SecurityGroup(`${name}-${part}`, args, { parent }).id;
  }
}
