import { z } from "zod";
import { matching, name, network, size } from "../core/fields";
import { IMAGES } from "./aws-images";
import { VOLUME_NAMES } from "./storage";

/** A kind of EBS volume. */
export const EbsType = { Gp3: "gp3", Io2: "io2", St1: "st1" } as const;
export type EbsType = (typeof EbsType)[keyof typeof EbsType];

export const DEFAULT_NETWORK = "10.42.0.0/16";

const IMAGE_NAMES = Object.keys(IMAGES);

const id = (prefix: string) =>
  matching(new RegExp(`^${prefix}-([0-9a-f]{8}|[0-9a-f]{17})$`), `an ID such as ${prefix}-0123456789abcdef0`);
const zone = matching(/^[a-z]{2,4}(-[a-z]+)+-\d[a-h]$/, "an availability zone such as eu-central-1a");
const instanceType = matching(/^[a-z][a-z0-9-]*\.[a-z0-9-]+$/, "an instance type such as r7i.large");
const image = matching(
  new RegExp(`^(ami-[0-9a-f]{8,17}|${IMAGE_NAMES.join("|")})$`),
  `an image: use ${IMAGE_NAMES.join(", ")} or an AMI's ID`,
);
const publicKey = z.string().regex(/^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+) [A-Za-z0-9+/]+=*( .*)?\s*$/, {
  // The value stays out of the message, because it may be the private key.
  error: 'expected a public key such as "ssh-ed25519 AAAA…": the text of the .pub file.',
});
const tagValue = z.union([z.string().max(256), z.number(), z.boolean()]).transform(String);

const volume = z.strictObject({
  type: z.enum(EbsType).optional().describe("The default follows the volume's I/O pattern and size."),
  iops: z.int().positive().optional().describe("Provisioned IOPS, for gp3 and io2."),
  throughputMiBps: z.int().positive().optional().describe("Provisioned throughput in MiB/s, for gp3."),
});

const host = z.strictObject({
  zone: zone.optional().describe("The default follows the number that ends the host's name. It cannot change."),
  instanceType: instanceType.optional().describe("The default is its role's."),
  image: image.optional().describe("The default is `aws.image`."),
});

export const awsSchema = z.strictObject({
  publicKeys: z.array(publicKey).min(1).describe("The SSH keys that may log in as `ssh.user` on new instances."),
  zones: z.array(zone).default([]).describe("The availability zones of a new VPC. Leave it out with `vpc`."),
  network: network.default(DEFAULT_NETWORK).describe("The range of a new VPC, from /16 to /22. It cannot change."),
  vpc: z
    .strictObject({
      id: id("vpc").describe("The VPC's ID."),
      subnets: z.record(zone, id("subnet")).describe("A private subnet with a route to package repositories, by zone."),
    })
    .optional()
    .describe("An existing VPC. The default is a new one."),
  bastion: z
    .strictObject({
      allow: z.array(network).min(1).describe("The addresses and ranges from which it accepts SSH."),
      subnet: id("subnet").optional().describe("A public subnet. Required with `aws.vpc`."),
      instanceType: instanceType.default("t3.micro").describe("Its instance type."),
      revision: z.int().min(0).default(0).describe("Raise it to replace the bastion."),
    })
    .optional()
    .describe("Makes a jump host. For one that you have, use `ssh.bastion`."),
  sshSources: z
    .array(network)
    .default([])
    .describe("Ranges that may reach the hosts' SSH port directly: your own bastion, or a VPN."),
  image: image.default("debian-13").describe("The system of new instances: a name, or an AMI with cloud-init."),
  instanceTypes: z
    .strictObject({
      galera: instanceType.default("r7i.large").describe("For Galera nodes."),
      replica: instanceType.default("r7i.large").describe("For replicas."),
      arbitrator: instanceType.default("t3.small").describe("For arbitrators."),
    })
    .prefault({})
    .describe("The types of new instances. A running one changes when its host's `revision` is raised."),
  hosts: z.record(name, host).default({}).describe("Exceptions for single hosts, by name."),
  rootVolume: size.prefault("20 GiB").describe("The size of a new instance's root volume."),
  volumes: z
    .partialRecord(z.enum(VOLUME_NAMES), volume)
    .default({})
    .describe("EBS settings in place of the planned ones, by volume."),
  kmsKeyArn: matching(/^arn:[\w-]+:kms:[\w-]+:\d{12}:key\/[\w-]+$/, "a KMS key's ARN (not an alias)")
    .optional()
    .describe("The key that encrypts new volumes. The default is the account's EBS key."),
  backupBucket: z.boolean().default(false).describe("Makes a private, encrypted bucket for `backup.offsite`."),
  protect: z.boolean().default(true).describe("Makes Pulumi refuse to delete volumes, addresses and the bucket."),
  tags: z.record(z.string().min(1).max(128), tagValue).default({}).describe("Tags for every resource that takes them."),
});

export type AwsSpec = z.output<typeof awsSchema>;
export type VolumeChoice = z.output<typeof volume>;
