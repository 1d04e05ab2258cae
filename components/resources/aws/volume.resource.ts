import type * as Aws from "@pulumi/aws";
import type * as pulumi from "@pulumi/pulumi";
import type { AwsHostArgs, EbsVolumeArgs } from "./args";
import { devicePath, ebsVolume } from "./ebs";
import type { Instance } from "./instance.resource";
import type { LiveVolume } from "./lookup.resource";
import { TAGS, type Scope } from "./scope.resource";

/** EC2 wants a name for each attachment. The host never sees it. */
const DEVICE_NAMES = { data: "/dev/sdf", binlog: "/dev/sdg", log: "/dev/sdh", backup: "/dev/sdi" };

export function addEbsVolume(
  scope: Scope,
  host: AwsHostArgs,
  { name, sizeGiB, ...choice }: EbsVolumeArgs,
  context: { live: pulumi.Output<LiveVolume[]>; kmsKeyArn?: pulumi.Input<string> },
): Aws.ebs.Volume {
  const part = `${host.name}-${name}`;
  // EBS cannot shrink a volume, so one that is larger than the plan keeps its size.
  const planned = context.live.apply((volumes) => {
    const sizes = volumes.filter((live) => live.host === host.name && live.name === name).map((live) => live.sizeGiB);
    return ebsVolume(name, Math.max(sizeGiB, ...sizes), choice);
  });
  return new scope.aws.ebs.Volume(
    `${scope.name}-${part}`,
    {
      availabilityZone: host.zone,
      type: planned.type,
      size: planned.sizeGiB,
      iops: planned.apply(({ iops }) => iops),
      throughput: planned.apply(({ throughputMiBps }) => throughputMiBps),
      encrypted: true,
      kmsKeyId: context.kmsKeyArn,
      finalSnapshot: true,
      tags: { ...scope.tags(part), [TAGS.host]: host.name, [TAGS.volume]: name },
    },
    {
      parent: scope.parent,
      protect: scope.protect,
      // A change to either would replace the volume with an empty one.
      ignoreChanges: ["availabilityZone", "kmsKeyId"],
      // The final snapshot must finish within this time, and each retry would start another.
      customTimeouts: { delete: "12h" },
    },
  );
}

/** Gives the volume's path on the host, once it is attached. */
export function attachVolume(scope: Scope, instance: Instance, name: EbsVolumeArgs["name"], volume: Aws.ebs.Volume) {
  const attachment = new scope.aws.ec2.VolumeAttachment(
    `${scope.name}-${instance.host.name}-${name}`,
    // Stopping first lets the server leave the cluster and the system unmount.
    { instanceId: instance.id, volumeId: volume.id, deviceName: DEVICE_NAMES[name], stopInstanceBeforeDetaching: true },
    { parent: scope.parent, deleteBeforeReplace: true },
  );
  return { attachment, device: attachment.volumeId.apply(devicePath) };
}
