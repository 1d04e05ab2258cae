// What a replica should be doing. `pulumi up` leaves this on the host, where commands, which have no secrets, find it.
import { sortedEntries } from "../../core/maps";
import { PATHS, TLS_FILES } from "../../host/paths";
import { REPLICATION_USER } from "../../mariadb/accounts/model";
import type { Filters, ReplicaOptions } from "../../spec/replicas";

export interface ConnectionPlan {
  /** Empty for MariaDB's unnamed connection. */
  name: string;
  /** False for an outside source. */
  isCluster: boolean;
  host: string;
  port: number;
  user: string;
  tls: { enabled: boolean; verify: boolean; caFile: string };
  /** Where to begin when the connection is made. The cluster's has neither, and begins where the seed ends. */
  gtid?: string;
  coordinates?: { file: string; position: number };
  delaySeconds: number;
  connectRetrySeconds: number;
  heartbeatSeconds: number;
  filters: Filters;
}

export interface ReplicaPlan {
  seed: ReplicaOptions["seed"];
  parallel: ReplicaOptions["parallel"];
  maxLagSeconds: number;
  /** Whether the settings ask for the event scheduler, which stays off until a promotion. */
  wantsEvents: boolean;
  connections: ConnectionPlan[];
}

/** By connection name. */
export type Passwords = Record<string, string>;

export interface Upstream {
  endpoint: string;
  port: number;
  tls: boolean;
}

/** Holds the certificate authorities of outside sources. */
export const AUTHORITY_DIR = `${PATHS.CONFIG_DIR}/sources`;

export function authorityFile(source: string): string {
  return `${AUTHORITY_DIR}/${source}.pem`;
}

function pacing(options: Pick<ReplicaOptions, "delay" | "connectRetry" | "heartbeat" | "filters">) {
  const { delay, connectRetry, heartbeat, filters } = options;
  return { delaySeconds: delay, connectRetrySeconds: connectRetry, heartbeatSeconds: heartbeat, filters };
}

export function planReplica(
  options: ReplicaOptions,
  upstream: Upstream | undefined,
  wantsEvents: boolean,
): ReplicaPlan {
  const connections = sortedEntries(options.sources).map(([name, source]): ConnectionPlan => {
    const { host, port, user, tls, gtid, file, position } = source;
    const caFile = tls.ca ? authorityFile(name) : "";
    const coordinates = file && position ? { file, position } : undefined;
    const security = { enabled: tls.enabled, verify: tls.enabled && tls.verify, caFile };
    return { name, isCluster: false, host, port, user, tls: security, gtid, coordinates, ...pacing(source) };
  });
  if (upstream) {
    const { endpoint: host, port, tls } = upstream;
    const security = { enabled: tls, verify: tls, caFile: tls ? TLS_FILES.ca : "" };
    const name = options.connectionName ?? "";
    connections.unshift({
      name,
      isCluster: true,
      host,
      port,
      user: REPLICATION_USER,
      tls: security,
      ...pacing(options),
    });
  }
  return { seed: options.seed, parallel: options.parallel, maxLagSeconds: options.maxLag, wantsEvents, connections };
}

/** The server's variables that hold for all connections. */
export function sharedSettings({ parallel, connections }: ReplicaPlan): Record<string, number> {
  return {
    slave_parallel_threads: parallel.threads,
    // A writer that loses power closes no connection. Only its silence shows that the endpoint has moved.
    slave_net_timeout: 3 * Math.max(1, ...connections.map(({ heartbeatSeconds }) => heartbeatSeconds)),
  };
}

export function clusterConnection(plan: ReplicaPlan | undefined): ConnectionPlan | undefined {
  return plan?.connections.find(({ isCluster }) => isCluster);
}
