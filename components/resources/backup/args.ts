import type * as pulumi from "@pulumi/pulumi";
import type { HostArgs } from "../../host/args";

/** A bucket of Amazon S3 or of a compatible service. */
export interface S3Args {
  /** An existing bucket. */
  bucket: pulumi.Input<string>;
  /** The service's URL. The default is Amazon S3. */
  endpoint?: pulumi.Input<string>;
  /** The bucket's region. */
  region?: pulumi.Input<string>;
  /** The ID of an access key. Without one, the host's instance role is used. */
  accessKeyId?: pulumi.Input<string>;
  /** That access key. */
  secretAccessKey?: pulumi.Input<string>;
}

/** A server that is reached by SFTP. */
export interface SftpArgs {
  /** Its name or address. */
  host: pulumi.Input<string>;
  /** Its SSH port. The default is 22. */
  port?: pulumi.Input<number>;
  /** The login there. */
  user: pulumi.Input<string>;
  /** Its public key, such as `ssh-ed25519 AAAA…`. Nothing is sent to a server that shows another. */
  hostKey: pulumi.Input<string>;
  /** The login's private key, without a passphrase. */
  privateKey: pulumi.Input<string>;
}

/** An encrypted copy of backups and binary logs. Give either `s3` or `sftp`. */
export interface OffsiteArgs {
  /** S3-compatible storage. */
  s3?: S3Args;
  /** Another host. */
  sftp?: SftpArgs;
  /** The folder there. The default is `galerakit`. */
  path?: string;
  /** What encrypts the copy. Nothing can be restored without it, and what an earlier one encrypted is not seen. */
  password: pulumi.Input<string>;
  /** How long the copy keeps a backup. The default is `30 days`. */
  keep?: string;
}

export interface BackupScheduleArgs {
  /** A host on which `QuadletReplica` or `GaleraCluster` runs a server, with a backup volume from `LvmVolumes`. */
  host: HostArgs;
  /** The cluster's name, for manifests and metrics. */
  clusterName: string;
  /** On a Galera node: the names of all nodes that have this schedule, this one included. Leave it out on a replica. */
  nodes?: string[];
  /** Whether the host's volumes are LVM volumes, of which a replica takes snapshots. The default is true. */
  lvm?: boolean;
  /** Whether the replica's filters leave data out. No cluster is restored from such a backup. The default is false. */
  filtered?: boolean;
  /** When to take a backup: an interval or a cron expression. The default is `4 hours`. */
  every?: string;
  /** How long a backup stays. Shortening it deletes backups at the next run. The default is `3 days`. */
  keep?: string;
  /** Whether each backup holds an SQL dump too. The default is true. */
  logical?: boolean;
  /** A replica further behind than this, beyond its delay, refuses. The default is `15 minutes`. */
  maxLag?: string;
  /** When binary logs are archived between backups. The default is `15 minutes`. */
  binlogsEvery?: string;
  /** Whether the latest backup is restored and checked on a schedule. The default is true. */
  drill?: boolean;
  /** When that happens. The default is `30 5 * * *`. */
  drillEvery?: string;
  /** A copy in another place. The default is none. */
  offsite?: OffsiteArgs;
  /** The node exporter's textfile folder. The default is `/var/lib/prometheus/node-exporter`. */
  metricsDirectory?: string;
}
