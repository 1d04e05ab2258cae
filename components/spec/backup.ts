import { z } from "zod";
import { absolutePath, duration, hostname, matching, name, parsed, port, secret } from "../core/fields";
import { parseSchedule } from "./schedule";

const schedule = parsed(parseSchedule);

export const offsiteKeep = duration.prefault("30 days");

export const offsitePath = matching(
  /^\/?[\w@+-][\w.@+-]*(\/[\w@+-][\w.@+-]*)*$/,
  "a folder such as backups/shop: use letters, digits and . _ @ + -",
).default("galerakit");

const s3 = z.strictObject({
  bucket: matching(/^[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]$/, "a bucket's name").describe("An existing bucket."),
  endpoint: matching(/^https?:\/\/[\w.-]+(:\d+)?\/?$/, "a URL such as https://s3.example.com")
    .optional()
    .describe("The address of an S3-compatible service. The default is Amazon S3."),
  region: matching(/^[\w-]+$/, "a region such as eu-central-1")
    .optional()
    .describe("The bucket's region."),
  accessKeyId: matching(/^[!-~]+$/, "an access key's ID").describe("The ID of the access key."),
  secretAccessKey: secret.describe("The access key, as a secret."),
});

const sftp = z.strictObject({
  host: hostname.describe("The server's name or address."),
  port: port.default(22).describe("Its SSH port."),
  user: matching(/^\w[\w.@-]*$/, "a login name").describe("The login there."),
  hostKey: matching(
    /^(ssh-ed25519|ssh-rsa|ecdsa-sha2-nistp\d+) [A-Za-z0-9+/]+=*( .*)?$/,
    'a public key such as "ssh-ed25519 AAAA…": copy it from /etc/ssh/ssh_host_ed25519_key.pub on the server',
  ).describe("The server's public key. Nothing is sent to a server that shows another."),
  privateKey: secret.describe("The login's key, without a passphrase, as a secret."),
});

const offsite = z.strictObject({
  s3: s3.optional().describe("S3-compatible storage. On AWS the default is the stack's own backup bucket."),
  sftp: sftp.optional().describe("Another host, in place of `s3`."),
  path: offsitePath.describe("The folder in the bucket or on the server."),
  password: secret.describe("The secret that encrypts the copy. Keep it elsewhere too: nothing restores without it."),
  keep: offsiteKeep.describe("How long the copy keeps a backup."),
});

export const backupSchema = z.strictObject({
  enabled: z.boolean().default(true).describe("`false` withdraws all schedules. Existing backups stay."),
  every: schedule
    .prefault("4 hours")
    .describe("When replicas take a backup: an interval, or a cron expression in the host's time zone."),
  keep: duration.prefault("3 days").describe("How long a backup stays on its host. The last good one always stays."),
  replicas: z.array(name).optional().describe("The replicas that take backups. The default is all."),
  logical: z.boolean().default(true).describe("Whether each backup holds an SQL dump beside the physical copy."),
  maxLag: duration
    .prefault("15 minutes")
    .describe("A replica that is further behind than this, beyond its `delay`, refuses to take a backup."),
  binlogsEvery: schedule
    .prefault("15 minutes")
    .describe("When binary logs are archived and copied off site, between backups."),
  drill: z
    .strictObject({
      enabled: z.boolean().default(true).describe("Whether the drill runs."),
      every: schedule.prefault("30 5 * * *").describe("When it runs."),
    })
    .prefault({})
    .describe("Restores the latest backup into a throw-away server and checks its tables."),
  nodes: z
    .strictObject({
      enabled: z.boolean().optional().describe("The default is `true` if no replica takes backups."),
      every: schedule.prefault("30 2 * * *").describe("When it runs."),
      keep: duration.optional().describe("The default is `backup.keep`."),
    })
    .prefault({})
    .describe("A nightly backup on one Galera node that is not the writer."),
  offsite: offsite.optional().describe("An encrypted copy of backups and binary logs in another place."),
  metricsDirectory: absolutePath
    .default("/var/lib/prometheus/node-exporter")
    .describe("Where galerakit_backup.prom is written, for the node exporter's textfile collector."),
});
