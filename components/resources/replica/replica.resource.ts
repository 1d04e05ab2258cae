import * as pulumi from "@pulumi/pulumi";
import { readAsset } from "../../core/assets";
import { sortedEntries } from "../../core/maps";
import { operationStep } from "../../host/operation-step.resource";
import { TLS_FILES } from "../../host/paths";
import { assignments } from "../../host/script";
import { scriptStep, resolveTarget } from "../../host/step.resource";
import { REPLICATION_USER } from "../../mariadb/accounts/model";
import { replicaIds } from "../../mariadb/identity";
import { ROLES } from "../../spec/roles";
import { readComponent } from "../arguments/read.resource";
import { officialImage } from "../galera/repository";
import type { QuadletReplicaArgs } from "./args";
import { renderOptionFile, renderQuadlet, type ReplicaConfig } from "./config";
import { authorityFile, planReplica } from "./plan";
import { optionsOf, QUADLET_REPLICA, type ReplicaArguments } from "./signature.resource";
import { replicaStep } from "./scripts";

function stagedValues(args: ReplicaArguments) {
  const { host, cluster, mariadbVersion: version, tls, requireTls, sizes } = args;
  const options = optionsOf(args);
  const config: ReplicaConfig = {
    ...replicaIds(host.name, options),
    version,
    tls,
    requireTls,
    sizes,
    settings: options.settings,
  };
  const image = options.image ?? officialImage(version);
  const authorities = sortedEntries(options.sources).filter(([, source]) => source.tls.ca);
  const planFor = (endpoint: string) =>
    planReplica(options, cluster && { endpoint, port: cluster.port, tls }, args.eventsAfterPromotion);
  // Rendered now, so that a bad setting fails the preview even while the endpoint's address is unknown.
  const optionFile = renderOptionFile(config, planFor(""));
  return pulumi.output(cluster?.endpoint ?? "").apply((endpoint) => ({
    CLUSTER: args.clusterName,
    IMAGE: image,
    QUADLET: renderQuadlet(image),
    OPTION_FILE: optionFile,
    PLAN: JSON.stringify(planFor(endpoint), null, 2),
    AUTHORITY_FILES: authorities.map(([source]) => authorityFile(source)),
    AUTHORITIES: authorities.map(([, source]) => source.tls.ca ?? ""),
    WATCH_SERVICE: readAsset("resources/replica/galerakit-replica-watch.service"),
  }));
}

function passwordFile({ cluster, sources }: ReplicaArguments): pulumi.Output<string> {
  // A list, because Pulumi's serialisation has no place for the unnamed connection's empty key.
  const logins = sortedEntries(sources).map(([connection, { password }]) => ({ connection, password }));
  if (cluster) logins.push({ connection: cluster.connectionName ?? "", password: cluster.password });
  return pulumi
    .output(logins)
    .apply((known) => JSON.stringify(Object.fromEntries(known.map((login) => [login.connection, login.password]))));
}

/** What resources/replica/source.sh needs to ask the cluster. */
function sourceLogin({ cluster, tls }: ReplicaArguments): pulumi.Input<string> {
  if (!cluster) return "";
  const { endpoint, password, nodes, port, connectionName = "" } = cluster;
  return pulumi.output({ endpoint, password, addresses: nodes.map(({ address }) => address) }).apply((known) =>
    assignments({
      SOURCE_CONNECTION: connectionName,
      SOURCE_ENDPOINT: known.endpoint,
      SOURCE_NODES: known.addresses,
      SOURCE_PORT: port,
      SOURCE_USER: REPLICATION_USER,
      SOURCE_PASSWORD: known.password,
      SOURCE_TLS: tls ? [`--ssl-ca=${TLS_FILES.ca}`, "--ssl-verify-server-cert"] : ["--skip-ssl"],
    }),
  );
}

/**
 * A read-only MariaDB replica in a Podman Quadlet. It is seeded once, and from then on changed in place. Deleting it
 * stops the server and keeps the data.
 */
export class QuadletReplica extends pulumi.ComponentResource {
  /** The address at which clients read from it, on port 3306. */
  readonly address: pulumi.Output<string>;

  constructor(name: string, args: QuadletReplicaArgs, options?: pulumi.ComponentResourceOptions) {
    const checked = readComponent(QUADLET_REPLICA, name, args);
    const values = stagedValues(checked);
    super("galerakit:index:QuadletReplica", name, {}, options);
    const { host, cluster } = checked;
    const prepared = scriptStep(
      name,
      {
        host,
        step: ROLES.replica.step,
        script: replicaStep,
        values,
        secrets: { PASSWORDS: passwordFile(checked), SOURCE_LOGIN: sourceLogin(checked) },
      },
      { parent: this, dependsOn: options?.dependsOn },
    );
    const input = {
      replica: resolveTarget(host),
      nodes: cluster?.nodes.map(resolveTarget) ?? [],
      after: [prepared.stdout, cluster?.ready],
    };
    operationStep(`${name}-replicate`, { operation: "replica/converge", input }, { parent: this });
    this.address = pulumi.output(host.address);
    this.registerOutputs({ address: this.address });
  }
}
