// The files that a host's backup step installs.
import { PATHS } from "../../host/paths";
import { assignments } from "../../host/script";
import type { Schedule } from "../../spec/schedule";

export interface BackupSettings {
  clusterName: string;
  hostName: string;
  /** This node's place among those that take turns, and their number. A replica has none. */
  turn?: { rank: number; count: number };
  lvm: boolean;
  filtered: boolean;
  every: Schedule;
  binlogsEvery: Schedule;
  drillEvery?: Schedule;
  keepSeconds: number;
  offsiteKeepSeconds?: number;
  logical: boolean;
  maxLagSeconds: number;
  metricsDirectory: string;
}

const HEADER = "# Written by galerakit. Change the stack file instead.";

export function renderSettings(settings: BackupSettings): string {
  const values = assignments({
    CLUSTER_NAME: settings.clusterName,
    HOST_NAME: settings.hostName,
    ROLE: settings.turn ? "galera" : "replica",
    NODE_RANK: settings.turn?.rank ?? 0,
    NODE_COUNT: settings.turn?.count ?? 0,
    STORAGE: settings.lvm ? "lvm" : "directories",
    FILTERED: settings.filtered,
    LOGICAL: settings.logical,
    KEEP_SECONDS: Math.round(settings.keepSeconds),
    MAX_LAG_SECONDS: Math.round(settings.maxLagSeconds),
    OFFSITE: settings.offsiteKeepSeconds !== undefined,
    OFFSITE_KEEP_SECONDS: Math.round(settings.offsiteKeepSeconds ?? 0),
    BACKUP_INTERVAL_SECONDS: settings.every.longestSeconds,
    ARCHIVE_INTERVAL_SECONDS: settings.binlogsEvery.longestSeconds,
    DRILL_INTERVAL_SECONDS: settings.drillEvery?.longestSeconds ?? 0,
    METRICS_DIRECTORY: settings.metricsDirectory,
  });
  return `${HEADER}\n${values}\n`;
}

/** Progress is dropped and errors are not, so cron mails only failures. */
export function renderCrontab({ every, binlogsEvery, drillEvery }: BackupSettings): string {
  const line = ({ cron }: Schedule, command: string) =>
    `${cron} root ${PATHS.PROGRAM_DIR}/backup ${command} >/dev/null\n`;
  const drill = drillEvery ? line(drillEvery, "drill") : "";
  return `${HEADER}\n${line(every, "run scheduled")}${line(binlogsEvery, "between")}${drill}`;
}

function iniLines(options: Record<string, string | number | boolean | undefined>): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const broken = given.find(([, value]) => /[\r\n]/.test(String(value)));
  if (broken) throw new Error(`The off-site copy's ${broken[0]} cannot hold a line break.`);
  return given.map(([key, value]) => `${key} = ${value}`).join("\n");
}

export interface S3Place {
  bucket: string;
  endpoint?: string;
  region?: string;
  accessKeyId?: string;
}

/** rclone's options for the storage, without its secret. With no key, rclone uses the instance's role. */
export function renderS3({ bucket, endpoint, region, accessKeyId }: S3Place, path: string): Record<string, string> {
  return {
    OFFSITE_PATH: `${bucket}/${path.replace(/^\//, "")}`,
    OFFSITE_STORAGE: iniLines({
      type: "s3",
      provider: endpoint ? "Other" : "AWS",
      endpoint,
      region,
      env_auth: accessKeyId === undefined,
      access_key_id: accessKeyId,
      no_check_bucket: true,
      // With the owner enforced, as on new buckets, this is the only ACL that Amazon S3 accepts.
      acl: endpoint ? undefined : "bucket-owner-full-control",
    }),
  };
}

export interface SftpPlace {
  host: string;
  port: number;
  user: string;
  hostKey: string;
}

export function renderSftp({ host, port, user, hostKey }: SftpPlace, path: string): Record<string, string> {
  const [type = "", key] = hostKey.split(" ");
  return {
    OFFSITE_PATH: path,
    SFTP_KNOWN_HOST: `${port === 22 ? host : `[${host}]:${port}`} ${type} ${key}`,
    OFFSITE_STORAGE: iniLines({
      type: "sftp",
      host,
      port,
      user,
      host_key_algorithms: type === "ssh-rsa" ? "rsa-sha2-512 rsa-sha2-256" : type,
      // Encrypted files have no comparable hashes, and the login need not have a shell.
      disable_hashcheck: true,
      shell_type: "none",
    }),
  };
}
