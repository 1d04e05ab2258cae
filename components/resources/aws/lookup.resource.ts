// What AWS has now. Pulumi's state is no guide to that after an update that failed half way.
import * as pulumi from "@pulumi/pulumi";
import { IMAGES } from "../../spec/aws-images";
import { refusal } from "../arguments/read.resource";
import type { LiveInstance } from "./rollout";
import { TAGS, type Scope } from "./scope.resource";

export interface LiveVolume {
  host: string;
  name: string;
  sizeGiB: number;
}

export function liveInstances({ aws, parent, environment }: Scope): pulumi.Output<LiveInstance[]> {
  const instanceStateNames = ["pending", "running", "stopping", "stopped"];
  const found = aws.ec2.getInstancesOutput(
    { instanceTags: { [TAGS.environment]: environment }, instanceStateNames },
    { parent },
  );
  const describe = async (instanceId: string) => {
    const { tags, availabilityZone, instanceState } = await aws.ec2.getInstance({ instanceId }, { parent });
    const [host = "", revision = ""] = [tags[TAGS.host], tags[TAGS.revision]];
    return { host, revision, zone: availabilityZone, running: instanceState === "running" };
  };
  return found.apply(({ ids }) => Promise.all(ids.map(describe)));
}

export function liveVolumes({ aws, parent, environment }: Scope): pulumi.Output<LiveVolume[]> {
  const found = aws.ebs.getEbsVolumesOutput({ tags: { [TAGS.environment]: environment } }, { parent });
  const describe = async (id: string) => {
    const { tags, size } = await aws.ebs.getVolume({ filters: [{ name: "volume-id", values: [id] }] }, { parent });
    return { host: tags[TAGS.host] ?? "", name: tags[TAGS.volume] ?? "", sizeGiB: size };
  };
  return found.apply(({ ids }) => Promise.all(ids.map(describe)));
}

/** The newest AMI of an image for an instance type's processor. It refuses a type whose disks have no volume ID. */
export function amiFor(
  { aws, parent }: Scope,
  host: string,
  image: string,
  instanceType: string,
): pulumi.Output<string> {
  return aws.ec2.getInstanceTypeOutput({ instanceType }, { parent }).apply(async (type) => {
    if (type.ebsNvmeSupport !== "required") {
      throw refusal({
        key: host,
        message: `${instanceType} is not a Nitro instance type. Use a current one, such as r7i.large.`,
      });
    }
    const published = IMAGES[image];
    if (!published) return image;
    const named = (pattern: string) => ({
      owners: [published.owner],
      filters: [
        { name: "name", values: [pattern] },
        { name: "architecture", values: [type.supportedArchitectures.includes("arm64") ? "arm64" : "x86_64"] },
      ],
    });
    const newest = async (pattern: string) =>
      (await aws.ec2.getAmi({ ...named(pattern), mostRecent: true }, { parent })).id;
    for (const pattern of published.preferred ?? []) {
      const { ids } = await aws.ec2.getAmiIds(named(pattern), { parent });
      if (ids.length > 0) return newest(pattern);
    }
    return newest(published.pattern);
  });
}
