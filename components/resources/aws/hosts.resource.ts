import * as pulumi from "@pulumi/pulumi";
import { InputError } from "../../core/errors";
import type { BastionArgs, HostArgs } from "../../host/args";
import { CHECK_PORT, DATABASE_PORT } from "../../mariadb/ports";
import { ROLES } from "../../spec/roles";
import { readComponent, refusal } from "../arguments/read.resource";
import type { AwsHostsArgs, EbsUse } from "./args";
import { addBalancer } from "./balancer.resource";
import { addBucket, type BackupBucket } from "./bucket.resource";
import { Groups } from "./groups.resource";
import { addInstance } from "./instance.resource";
import { liveInstances, liveVolumes, type LiveVolume } from "./lookup.resource";
import { existingNetwork, newNetwork, type Network } from "./network.resource";
import { rolloutProblems } from "./rollout";
import { loadAws, TAGS, type Scope } from "./scope.resource";
import { AWS_HOSTS, SOURCES, zonesFor, type AwsArguments, type AwsHost } from "./signature.resource";
import { addEbsVolume, attachVolume } from "./volume.resource";

/** An instance, as the host components take it. */
export interface AwsMachine {
  host: HostArgs;
  /** The path of each volume on the host. */
  devices: Partial<Record<EbsUse, pulumi.Output<string>>>;
  dependsOn: pulumi.Resource[];
}

/** What every machine is built into. */
interface Surroundings {
  scope: Scope;
  args: AwsArguments;
  network: Network;
  groups: Groups;
  clearance: pulumi.Output<unknown>;
}

/** This is no field of the class, because `pulumi package add` takes every field for an output. */
const MACHINES = new WeakMap<AwsHosts, Map<string, AwsMachine>>();

const SSH_PORT = 22;
const tcp = (port: number, from: string[]) => ({ port, protocol: "tcp", from });
const portsOf = (args: AwsArguments) => ({
  clients: DATABASE_PORT,
  replicas: args.replicaPort,
});
const balancedPorts = (args: AwsArguments) => [...Object.values(portsOf(args)), CHECK_PORT];

function scopeOf(name: string, args: AwsArguments, parent: pulumi.Resource): Scope {
  const environment = [pulumi.getProject(), pulumi.getStack(), name].join("/");
  const tags = (part: string) => ({ ...args.tags, Name: `${name}-${part}`, [TAGS.environment]: environment });
  return { aws: loadAws(), name, parent, environment, protect: args.protect, tags };
}

function clearanceOf(scope: Scope, hosts: AwsHost[]): pulumi.Output<unknown> {
  return liveInstances(scope).apply((live) => {
    const problems = rolloutProblems(hosts, live);
    if (problems.length > 0) throw refusal(...problems);
  });
}

function addBastion({ scope, args, network, groups, clearance }: Surroundings): BastionArgs | undefined {
  if (!args.bastion) return args.existingBastion;
  const subnetId = args.bastion.subnet ?? network.publicSubnetId;
  if (!subnetId) throw new Error("The bastion has no subnet.");
  const securityGroups = groups.of("bastion", "bastion", [tcp(SSH_PORT, args.bastion.allow)]);
  const plan = { ...args.bastion, name: "bastion", subnetId, securityGroups, isPublic: true };
  const { host } = addInstance(scope, args, { ...plan, clearance, dependsOn: network.routes });
  return { host: host.sshHost, user: host.user, hostKey: host.hostKey };
}

function addMachine(
  { scope, args, network, groups, clearance }: Surroundings,
  host: AwsHost,
  shared: { bastion?: BastionArgs; bucket?: BackupBucket; live: pulumi.Output<LiveVolume[]> },
): AwsMachine {
  const subnet = network.subnets[host.zone];
  if (!subnet) throw new Error(`${host.name} has no subnet.`);
  const securityGroups = groups.of(host.name, host.role, [
    tcp(SSH_PORT, [...(args.bastion ? ["bastion"] : []), ...args.sshSources]),
    ...(ROLES[host.role].servesEndpoint ? balancedPorts(args).map((port) => tcp(port, ["balancer"])) : []),
    ...host.ingress,
  ]);
  const context = { live: shared.live, kmsKeyArn: args.kmsKeyArn };
  const volumes = host.volumes.map((volume) => [volume.name, addEbsVolume(scope, host, volume, context)] as const);
  const instance = addInstance(scope, args, {
    ...host,
    subnetId: subnet.id,
    securityGroups,
    profile: volumes.length > 0 ? shared.bucket?.profiles[host.writesBackups ? "write" : "read"] : undefined,
    bastion: shared.bastion,
    clearance,
    dependsOn: network.routes,
  });
  const machine: AwsMachine = { host: instance.host, devices: {}, dependsOn: [instance.enrolled] };
  for (const [use, volume] of volumes) {
    const { attachment, device } = attachVolume(scope, instance, use, volume);
    machine.devices[use] = device;
    machine.dependsOn.push(volume, attachment);
  }
  return machine;
}

/** EC2 instances with their volumes, security groups and load balancer, ready for the host components. */
export class AwsHosts extends pulumi.ComponentResource {
  /** The DNS name of the load balancer. It needs a BalancerCheck on the nodes. */
  readonly endpoint: pulumi.Output<string>;
  /** The ranges from which the load balancer's health checks come. */
  readonly subnetRanges: pulumi.Output<string[]>;
  /** The VPC's ID. */
  readonly vpcId: pulumi.Output<string>;
  /** The backup bucket's name, if there is one. */
  readonly bucketName?: pulumi.Output<string>;
  /** The backup bucket's region. */
  readonly bucketRegion?: pulumi.Output<string>;

  constructor(name: string, args: AwsHostsArgs, options?: pulumi.ComponentResourceOptions) {
    const checked = readComponent(AWS_HOSTS, name, args);
    super("galerakit:index:AwsHosts", name, {}, options);
    const scope = scopeOf(name, checked, this);
    const network = checked.vpc
      ? existingNetwork(scope, checked.vpc)
      : newNetwork(scope, checked.network, zonesFor(checked));
    const groups = new Groups(scope, network.vpcId, SOURCES);
    const surroundings = { scope, args: checked, network, groups, clearance: clearanceOf(scope, checked.hosts) };
    const bucket = checked.backupBucket ? addBucket(scope) : undefined;
    const shared = { bastion: addBastion(surroundings), bucket, live: liveVolumes(scope) };
    MACHINES.set(this, new Map(checked.hosts.map((host) => [host.name, addMachine(surroundings, host, shared)])));

    const ports = portsOf(checked);
    const ingress = [tcp(ports.clients, checked.clients), tcp(ports.replicas, ["replica"])];
    const egress = balancedPorts(checked).map((port) => tcp(port, ["galera"]));
    const { dnsName, parts } = addBalancer(scope, {
      network,
      securityGroups: groups.of("balancer", "balancer", ingress, egress),
      ports,
      nodes: checked.hosts.filter(({ role }) => ROLES[role].servesEndpoint).map((node) => this.machine(node.name).host),
    });

    this.endpoint = pulumi.all([dnsName, ...parts.map(({ urn }) => urn)]).apply(([address = ""]) => address);
    this.subnetRanges = pulumi.all(Object.values(network.subnets).map(({ range }) => range));
    this.vpcId = pulumi.output(network.vpcId);
    this.bucketName = bucket?.name;
    this.bucketRegion = bucket?.region;
    const { endpoint, subnetRanges, vpcId, bucketName, bucketRegion } = this;
    this.registerOutputs({ endpoint, subnetRanges, vpcId, bucketName, bucketRegion });
  }

  /** One of `hosts`, by name. */
  machine(name: string): AwsMachine {
    const machine = MACHINES.get(this)?.get(name);
    if (!machine) throw InputError.at(name, "is not one of the hosts that AwsHosts was given.");
    return machine;
  }
}
