import * as pulumi from "@pulumi/pulumi";
import type { Secret } from "../core/secret";
import type { OffsiteArgs } from "../resources/backup/args";
import { BackupSchedule } from "../resources/backup/schedule.resource";
import { backupPolicy, isFiltered } from "../spec/backup-policy";
import { isNode } from "../spec/roles";
import type { Blueprint, Machine, PartOptions } from "./blueprint";

const seconds = (count: number) => `${count} seconds`;
const hidden = (secret: Secret) => pulumi.secret(secret.reveal()?.trimEnd() ?? "");

function offsiteOf({ stack, backupBucket }: Blueprint): OffsiteArgs | undefined {
  const { offsite } = stack.spec.backup;
  if (!offsite) return undefined;
  const { s3, sftp, path } = offsite;
  const shared = { path, password: hidden(offsite.password), keep: seconds(offsite.keep) };
  if (sftp) return { ...shared, sftp: { ...sftp, privateKey: hidden(sftp.privateKey) } };
  if (s3) return { ...shared, s3: { ...s3, secretAccessKey: hidden(s3.secretAccessKey) } };
  return { ...shared, s3: backupBucket && { bucket: backupBucket.name, region: backupBucket.region } };
}

export function addBackups(blueprint: Blueprint, machine: Machine, options: PartOptions): pulumi.Resource | undefined {
  const { spec } = blueprint.stack;
  const policy = backupPolicy(spec)[machine.role];
  if (!policy.hosts.includes(machine.name)) return undefined;
  const onNode = isNode(machine);
  return new BackupSchedule(
    `${blueprint.name}-${machine.name}`,
    {
      host: machine.host,
      clusterName: spec.cluster.name,
      nodes: onNode ? policy.hosts : undefined,
      lvm: (onNode ? spec.cluster.nodes : spec.replicas)[machine.name]?.storage === "lvm",
      filtered: !onNode && isFiltered(spec, machine.name),
      every: policy.cron,
      keep: seconds(policy.keepSeconds),
      logical: policy.logical,
      maxLag: seconds(spec.backup.maxLag),
      binlogsEvery: spec.backup.binlogsEvery.cron,
      drill: policy.drill,
      drillEvery: spec.backup.drill.every.cron,
      offsite: offsiteOf(blueprint),
      metricsDirectory: spec.backup.metricsDirectory,
    },
    options,
  );
}
