import * as pulumi from "@pulumi/pulumi";
import { refusal } from "../arguments/read.resource";
import { cidrOf } from "../firewall/ranges";
import type { AwsVpcArgs } from "./args";
import { privateRange, publicRange } from "./placement";
import type { Scope } from "./scope.resource";

export interface Network {
  vpcId: pulumi.Input<string>;
  /** The private subnets, by zone. */
  subnets: Record<string, { id: pulumi.Input<string>; range: pulumi.Input<string> }>;
  publicSubnetId?: pulumi.Input<string>;
  /** The routes that a host needs, from its first package to its last step. */
  routes: pulumi.Resource[];
}

export function existingNetwork({ aws, parent }: Scope, vpc: AwsVpcArgs): Network {
  const subnets = Object.entries(vpc.subnets).map(([zone, id]) => {
    const subnet = pulumi.all([aws.ec2.getSubnetOutput({ id }, { parent }), vpc.id]).apply(([found, vpcId]) => {
      if (found.availabilityZone === zone && found.vpcId === vpcId) return found;
      const message = `${found.id} is in ${found.availabilityZone} of ${found.vpcId}. Give a subnet in ${zone} of ${vpcId}.`;
      throw refusal({ key: `aws.vpc.subnets.${zone}`, message });
    });
    return [zone, { id: subnet.id, range: subnet.cidrBlock }] as const;
  });
  return { vpcId: vpc.id, subnets: Object.fromEntries(subnets), routes: [] };
}

/** A private subnet in each zone, which reach the internet through one NAT gateway, and S3 without it. */
export function newNetwork(scope: Scope, range: string, zones: string[]): Network {
  const { aws, name, parent, tags } = scope;
  const { id: vpcId, region } = new aws.ec2.Vpc(
    name,
    { cidrBlock: cidrOf(range), enableDnsSupport: true, enableDnsHostnames: true, tags: tags("vpc") },
    { parent, protect: scope.protect },
  );
  const subnet = (part: string, cidrBlock: string, availabilityZone: string | undefined) =>
    new aws.ec2.Subnet(
      `${name}-${part}`,
      { vpcId, cidrBlock, availabilityZone, tags: tags(part) },
      // The public subnet stays where it is when a zone is added in front of its own.
      { parent, ignoreChanges: ["availabilityZone"] },
    );
  const table = (part: string, target: { gatewayId?: pulumi.Input<string>; natGatewayId?: pulumi.Input<string> }) => {
    const { id } = new aws.ec2.RouteTable(`${name}-${part}`, { vpcId, tags: tags(part) }, { parent });
    const args = { routeTableId: id, destinationCidrBlock: "0.0.0.0/0", ...target };
    return { id, route: new aws.ec2.Route(`${name}-${part}`, args, { parent }) };
  };
  const associate = (part: string, subnetId: pulumi.Input<string>, routeTableId: pulumi.Input<string>) =>
    new aws.ec2.RouteTableAssociation(`${name}-${part}`, { subnetId, routeTableId }, { parent });

  const gateway = new aws.ec2.InternetGateway(name, { vpcId, tags: tags("internet") }, { parent });
  const publicSubnet = subnet("public", publicRange(range), zones[0]);
  const publicTable = table("public", { gatewayId: gateway.id });
  const publicRoutes = [publicTable.route, associate("public", publicSubnet.id, publicTable.id)];

  const address = new aws.ec2.Eip(`${name}-nat`, { domain: "vpc", tags: tags("nat") }, { parent });
  const nat = new aws.ec2.NatGateway(
    name,
    { allocationId: address.allocationId, subnetId: publicSubnet.id, tags: tags("nat") },
    { parent, dependsOn: publicRoutes },
  );
  const privateTable = table("private", { natGatewayId: nat.id });
  const serviceName = pulumi.interpolate`com.amazonaws.${region}.s3`;
  const s3 = new aws.ec2.VpcEndpoint(
    `${name}-s3`,
    { vpcId, serviceName, vpcEndpointType: "Gateway", routeTableIds: [privateTable.id], tags: tags("s3") },
    { parent },
  );

  const network: Network = {
    vpcId,
    subnets: {},
    publicSubnetId: publicSubnet.id,
    routes: [...publicRoutes, privateTable.route, s3],
  };
  for (const zone of zones) {
    const cidrBlock = privateRange(range, zone);
    const { id } = subnet(zone, cidrBlock, zone);
    network.subnets[zone] = { id, range: cidrBlock };
    network.routes.push(associate(zone, id, privateTable.id));
  }
  return network;
}
