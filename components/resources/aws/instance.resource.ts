import * as pulumi from "@pulumi/pulumi";
import type { BastionArgs, HostArgs } from "../../host/args";
import { operationStep } from "../../host/operation-step.resource";
import { resolveTarget } from "../../host/step.resource";
import type { Launch } from "./launch";
import { amiFor } from "./lookup.resource";
import { TAGS, type Scope } from "./scope.resource";
import type { AwsArguments, AwsHost } from "./signature.resource";

export interface InstancePlan extends Pick<AwsHost, "name" | "instanceType" | "image" | "revision"> {
  subnetId: pulumi.Input<string>;
  securityGroups: pulumi.Input<string>[];
  profile?: pulumi.Input<string>;
  /** Gives it a public address, at which SSH connects. */
  isPublic?: boolean;
  bastion?: BastionArgs;
  /** Resolves if this update may go ahead, and fails if not. */
  clearance: pulumi.Output<unknown>;
  dependsOn: pulumi.Resource[];
}

export interface Instance {
  id: pulumi.Output<string>;
  host: HostArgs & { sshHost: pulumi.Output<string> };
  /** Done when the host answers with its lasting key. */
  enrolled: pulumi.Resource;
}

/** What the instance of this revision was, or will be, launched with. */
function launchOf(scope: Scope, args: AwsArguments, plan: InstancePlan): pulumi.Output<Launch> {
  const { name, instanceType, revision } = plan;
  const wanted = {
    instanceType,
    rootVolumeGiB: args.rootVolumeGiB,
    user: args.user,
    publicKeys: args.publicKeys.map((key) => key.trim()).sort(),
  };
  const ami = amiFor(scope, name, plan.image, instanceType);
  const step = operationStep(
    `${scope.name}-${name}-launch-${revision}`,
    { operation: "aws/launch", input: { ...wanted, ami, kmsKeyArn: args.kmsKeyArn }, generatesSecret: true },
    { parent: scope.parent },
  );
  return pulumi.secret(step.stdout).apply((text) => {
    const launch = JSON.parse(text) as Launch;
    const keys = Object.keys(wanted) as (keyof typeof wanted)[];
    const waiting = keys.filter((key) => String(launch[key]) !== String(wanted[key]));
    if (waiting.length > 0) {
      void pulumi.log.warn(`${name} keeps its ${waiting.join(" and ")} until you raise its revision.`, scope.parent);
    }
    return launch;
  });
}

export function addInstance(scope: Scope, args: AwsArguments, plan: InstancePlan): Instance {
  const { aws, parent } = scope;
  const name = `${scope.name}-${plan.name}`;
  const tags = { ...scope.tags(plan.name), [TAGS.host]: plan.name };
  const launch = launchOf(scope, args, plan);
  const known = <T>(pick: (launch: Launch) => T) => pulumi.unsecret(launch.apply(pick));

  // The address belongs to an interface that outlives the instance, so peers, rules and certificates stay right.
  const networkInterface = new aws.ec2.NetworkInterface(
    name,
    { subnetId: plan.subnetId, securityGroups: plan.securityGroups, tags },
    { parent, protect: scope.protect && !plan.isPublic, ignoreChanges: ["subnetId"] },
  );
  const instance = new aws.ec2.Instance(
    name,
    {
      ami: known(({ ami }) => ami),
      instanceType: known(({ instanceType }) => instanceType),
      userData: launch.userData,
      userDataReplaceOnChange: true,
      primaryNetworkInterface: { networkInterfaceId: networkInterface.id },
      iamInstanceProfile: plan.profile,
      metadataOptions: { httpEndpoint: "enabled", httpTokens: "required", httpPutResponseHopLimit: 1 },
      rootBlockDevice: {
        volumeType: "gp3",
        volumeSize: known(({ rootVolumeGiB }) => rootVolumeGiB),
        encrypted: true,
        kmsKeyId: known(({ kmsKeyArn }) => kmsKeyArn),
        tags: scope.tags(`${plan.name}-root`),
      },
      // Pulumi can do nothing to the instance before it has all its inputs, and this one waits for the clearance.
      tags: plan.clearance.apply(() => ({ ...tags, [TAGS.revision]: String(plan.revision) })),
    },
    // The old instance must give up the interface and the volumes before the new one can have them.
    { parent, dependsOn: plan.dependsOn, deleteBeforeReplace: true },
  );
  const sshHost = plan.isPublic
    ? new aws.ec2.Eip(
        name,
        { domain: "vpc", networkInterface: networkInterface.id, tags },
        { parent, dependsOn: [instance] },
      ).publicIp
    : networkInterface.privateIp;
  const host = {
    name: plan.name,
    address: networkInterface.privateIp,
    sshHost,
    user: known(({ user }) => user),
    hostKey: known(({ hostKey }) => hostKey.publicKey),
    privateKey: args.privateKey,
    bastion: plan.bastion,
    revision: instance.id,
  };
  const keys = { privateHostKey: launch.hostKey.privateKey, bootKey: launch.bootKey };
  const enrolled = operationStep(
    `${name}-host-key`,
    { operation: "aws/enrol", input: { target: resolveTarget(host), ...keys, instanceId: instance.id } },
    { parent, dependsOn: plan.dependsOn },
  );
  // Whatever connects to the host needs its key, and so comes after the step that installs it.
  const hostKey = pulumi.all([host.hostKey, enrolled.urn]).apply(([key]) => key);
  return { id: instance.id, host: { ...host, hostKey }, enrolled };
}
