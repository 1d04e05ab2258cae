import { z } from "zod";
import { absolutePath, duration, hostname, matching, name, parsed, port, secret } from "../core/fields";
import { parseSchedule } from "./schedule";

const schedule = parsed(parseSchedule);

const offsitePath = matching(
  /^\/?[\w@+-][\w.@+-]*(\/[\w@+-][\w.@+-]*)*$/,
  "a folder such as backups/shop: use letters, digits and . _ @ + -",
).default("galerakit");

export const s3Schema = z.strictObject({
  bucket: matching(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "a bucket's name").describe(
    "The name of a bucket that already exists.",
  ),
  endpoint: matching(/^https?:\/\/[\w.-]+(:\d+)?\/?$/, "a URL such as https://s3.example.com")
    .optional()
    .describe("The URL of an S3-compatible service. The default is Amazon S3."),
  region: matching(/^[\w-]+$/, "a region such as eu-central-1")
    .optional()
    .describe("The bucket's region."),
  accessKeyId: matching(/^[!-~]+$/, "an access key's ID").describe("The ID of the access key."),
  secretAccessKey: secret.describe("The secret part of the access key. Set it as a secret."),
});

export const sftpSchema = z.strictObject({
  host: hostname.describe("The SFTP server's name or address."),
  port: port.default(22).describe("The SFTP server's SSH port."),
  user: matching(/^\w[\w.@-]*$/, "a login name").describe("The login on the SFTP server."),
  hostKey: matching(
    /^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+) [A-Za-z0-9+/]+=*( .*)?$/,
    'a public key such as "ssh-ed25519 AAAA…": copy it from /etc/ssh/ssh_host_ed25519_key.pub on the server',
  ).describe("The SFTP server's public host key. Nothing is sent to a server that shows a different key."),
  privateKey: secret.describe("The login's private key, without a passphrase. Set it as a secret."),
});

export const offsiteSchema = z.strictObject({
  s3: s3Schema
    .optional()
    .describe(
      "The S3-compatible storage that holds the off-site copy. On AWS, the default is the stack's own backup bucket.",
    ),
  sftp: sftpSchema.optional().describe("An SFTP server that holds the off-site copy, in place of `s3`."),
  path: offsitePath.describe("The folder of the off-site copy, in the bucket or on the SFTP server."),
  password: secret.describe(
    "The password that encrypts the off-site copy. Keep it in a second place too, because the copy cannot be restored without it.",
  ),
  keep: duration.prefault("30 days").describe("How long a backup stays in the off-site copy."),
});

export const backupSchema = z.strictObject({
  enabled: z
    .boolean()
    .default(true)
    .describe("Whether backups are taken. `false` removes all backup schedules, and keeps the existing backups."),
  every: schedule
    .prefault("4 hours")
    .describe("When replicas take a backup: an interval, or a cron expression in the host's time zone."),
  keep: duration
    .prefault("3 days")
    .describe(
      "How long a backup stays on its host, which sets how far back PITR can reach there. The last good backup always stays.",
    ),
  replicas: z
    .array(name)
    .optional()
    .describe("The names of the replicas that take backups. By default, all replicas do."),
  logical: z.boolean().default(true).describe("Whether each backup holds an SQL dump beside the physical copy."),
  maxLag: duration
    .prefault("15 minutes")
    .describe("A replica that is further behind than this, beyond its `delay`, refuses to take a backup."),
  binlogsEvery: schedule
    .prefault("15 minutes")
    .describe(
      "When binary logs are archived for PITR and copied off site: an interval or a cron expression. This sets the RPO for the loss of all hosts.",
    ),
  drill: z
    .strictObject({
      enabled: z.boolean().default(true).describe("Whether the drill runs on a schedule."),
      every: schedule.prefault("30 5 * * *").describe("When the drill runs: an interval or a cron expression."),
    })
    .prefault({})
    .describe(
      "The drill is a scheduled restore test. It restores the latest backup into a temporary server, and checks its tables.",
    ),
  nodes: z
    .strictObject({
      enabled: z
        .boolean()
        .optional()
        .describe("Whether a node takes backups. The default is `true` if no replica takes backups."),
      every: schedule.prefault("30 2 * * *").describe("When a node takes a backup: an interval or a cron expression."),
      keep: duration.optional().describe("How long a backup stays on a node. The default is `backup.keep`."),
    })
    .prefault({})
    .describe("Backups that are taken on one Galera node that is not the writer, each night by default."),
  offsite: offsiteSchema
    .optional()
    .describe(
      "The off-site copy: an encrypted copy of the backups and binary logs, in S3-compatible storage or on an SFTP server.",
    ),
  metricsDirectory: absolutePath
    .default("/var/lib/prometheus/node-exporter")
    .describe(
      "The directory in which the backup jobs write `galerakit_backup.prom`, for the textfile collector of Prometheus's node exporter.",
    ),
});
