// What BackupSchedule accepts, by the rules of the stack file's `backup`.
import { z } from "zod";
import { problemIf } from "../../core/errors";
import { backupSchema, offsiteSchema, s3Schema, sftpSchema } from "../../spec/backup";
import { label, serverHost, serverName, user } from "../arguments/hosts.resource";
import { input, inputs, orLike } from "../arguments/inputs";
import { signature } from "../arguments/rules";
import { password } from "../galera/signature.resource";
import type { BackupScheduleArgs } from "./args";

const { every, keep, logical, maxLag, binlogsEvery, metricsDirectory, drill } = backupSchema.shape;

// Other services than Amazon's allow more in a bucket's name, and rclone supplies a missing https://.
const s3 = z.strictObject(
  inputs({
    bucket: orLike(s3Schema.shape.bucket, /^\w[\w./-]*$/),
    endpoint: orLike(s3Schema.shape.endpoint, /^(https?:\/\/|[\w-]+[.:]\w)\S*$/).optional(),
    region: orLike(s3Schema.shape.region, /^$/).optional(),
    accessKeyId: s3Schema.shape.accessKeyId.optional(),
    secretAccessKey: z.string().optional(),
  }),
);

const sftp = z.strictObject(
  inputs({
    host: serverName,
    port: sftpSchema.shape.port,
    user,
    hostKey: orLike(sftpSchema.shape.hostKey, /^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+) [\w+/=]+( .*)?\s+$/),
    privateKey: z.string().min(1, { error: "is empty. Give the key's text." }),
  }),
);

const offsite = z.strictObject({
  s3: s3.optional(),
  sftp: sftp.optional(),
  path: offsiteSchema.shape.path,
  password: input(password),
  keep: offsiteSchema.shape.keep,
});

export const BACKUP_SCHEDULE = signature<BackupScheduleArgs>("BackupSchedule")(
  {
    ...{ every, keep, logical, maxLag, binlogsEvery, metricsDirectory },
    host: serverHost,
    clusterName: label,
    nodes: z.array(label).optional(),
    lvm: z.boolean().default(true),
    filtered: z.boolean().default(false),
    drill: drill.unwrap().shape.enabled,
    drillEvery: drill.unwrap().shape.every,
    offsite: offsite.optional(),
  },
  {
    rules: [
      ({ nodes, host }) => problemIf(nodes && !nodes.includes(host.name), "nodes", `must include ${host.name}.`),
      ({ offsite }) => problemIf(offsite && !offsite.s3 === !offsite.sftp, "offsite", "give either s3 or sftp."),
      ({ offsite }) =>
        problemIf(
          offsite?.s3?.accessKeyId && !offsite.s3.secretAccessKey,
          "offsite.s3.secretAccessKey",
          "is missing. Add it, or leave out accessKeyId to use the host's instance role.",
        ),
    ],
  },
);
