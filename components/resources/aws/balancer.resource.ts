import type * as pulumi from "@pulumi/pulumi";
import type { HostArgs } from "../../host/args";
import { CHECK_PORT } from "../../mariadb/ports";
import { HEALTH_CHECK } from "../endpoint/balancer";
import type { Network } from "./network.resource";
import type { Scope } from "./scope.resource";

export interface BalancerPlan {
  network: Network;
  securityGroups: pulumi.Input<string>[];
  /** Each leads to the same port of the writer. */
  ports: Record<"clients" | "replicas", number>;
  nodes: HostArgs[];
}

/** Names of load balancers and target groups allow few characters, so AWS makes them up and the tags tell whose they are. */
const namePrefix = "gk-";

/** An internal Network Load Balancer in front of the nodes. Gives its DNS name, which is usable once `parts` exist. */
export function addBalancer(scope: Scope, { network, securityGroups, ports, nodes }: BalancerPlan) {
  const { aws, name, parent, tags } = scope;
  const balancer = new aws.lb.LoadBalancer(
    name,
    {
      namePrefix,
      loadBalancerType: "network",
      internal: true,
      subnets: Object.values(network.subnets).map(({ id }) => id),
      securityGroups,
      // The one healthy target is in one zone, and clients are in all.
      enableCrossZoneLoadBalancing: true,
      // A client that uses one source port towards two of the balancer's addresses looks like one socket to the writer.
      dnsRecordClientRoutingPolicy: "availability_zone_affinity",
      tags: tags("endpoint"),
    },
    { parent, protect: scope.protect },
  );
  const parts = Object.entries(ports).flatMap(([use, port]) => {
    const { arn: targetGroupArn } = new aws.lb.TargetGroup(
      `${name}-${use}`,
      {
        namePrefix,
        vpcId: network.vpcId,
        targetType: "ip",
        protocol: "TCP",
        port,
        // The hosts' firewalls and the accounts' host patterns go by the client's address.
        preserveClientIp: "true",
        // AWS resets nothing while no target is healthy, as in most failovers, so a former writer also closes its clients.
        targetHealthStates: [{ enableUnhealthyConnectionTermination: true }],
        connectionTermination: true,
        deregistrationDelay: 10,
        healthCheck: {
          protocol: "HTTP",
          port: String(CHECK_PORT),
          path: "/",
          matcher: "200",
          interval: HEALTH_CHECK.intervalSeconds,
          timeout: HEALTH_CHECK.timeoutSeconds,
          healthyThreshold: HEALTH_CHECK.threshold,
          unhealthyThreshold: HEALTH_CHECK.threshold,
        },
        tags: tags(use),
      },
      { parent },
    );
    const defaultActions = [{ type: "forward", targetGroupArn }];
    const listener = { loadBalancerArn: balancer.arn, protocol: "TCP", port, defaultActions, tags: tags(use) };
    const register = (node: HostArgs) => {
      const target = { targetGroupArn, targetId: node.address, port };
      return new aws.lb.TargetGroupAttachment(`${name}-${node.name}-${use}`, target, { parent });
    };
    return [new aws.lb.Listener(`${name}-${use}`, listener, { parent }), ...nodes.map(register)];
  });
  return { dnsName: balancer.dnsName, parts };
}
