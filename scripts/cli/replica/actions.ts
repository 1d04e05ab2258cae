// What each subcommand of `galerakit replica` does and prints.
import { InputError } from "../../../components/core/errors";
import { formatPosition, type Gtid } from "../../../components/mariadb/gtid";
import { freezeReplica } from "../../../components/operations/promotion/freeze";
import { liftFence } from "../../../components/operations/promotion/lift-fence";
import { promoteReplica } from "../../../components/operations/promotion/promote";
import { replicateUntil, startReplication, stopReplication } from "../../../components/operations/replication/control";
import { reseedReplica } from "../../../components/operations/replication/reseed";
import { skipTransaction } from "../../../components/operations/replication/skip";
import { assessReplica } from "../../../components/resources/replica/assess";
import { runsEvents } from "../../../components/resources/replica/config";
import { observeReplica } from "../../../components/resources/replica/facts";
import { Replica } from "../../../components/resources/replica/replica";
import { backupPolicy } from "../../../components/spec/backup-policy";
import { print, printJson } from "../../terminal/output";
import { takeBackups } from "../backup/run";
import type { Environment } from "../common/connect";
import { hostsLeftOut, isConfirmed, oneReplica, replicasOf, seedOf, timeoutOf, untilOf, type Flags } from "./flags";
import { renderPromotion, renderReplicas } from "./report";

export type Action = (environment: Environment, name: string | undefined, flags: Flags) => Promise<void>;

/** Runs `work` under the replica's lock. */
function onReplica<T>(
  environment: Environment,
  name: string | undefined,
  work: (replica: Replica) => Promise<T>,
): Promise<T> {
  const replica = new Replica(environment, oneReplica(environment, name));
  return replica.locked(() => work(replica));
}

export const status: Action = async (environment, name, { json }) => {
  const facts = await Promise.all(
    replicasOf(environment, name).map((target) => observeReplica(environment.ssh, target)),
  );
  const replicas = facts.map(assessReplica);
  const healthy = replicas.every((replica) => replica.healthy);
  if (json) printJson({ healthy, replicas });
  else print(renderReplicas(replicas));
  if (!healthy) process.exitCode = 1;
};

function printStopped(position: Gtid[]): void {
  print(`Stopped at ${formatPosition(position)}. It stays stopped until \`galerakit replica start\`.`);
}

export const stop: Action = async (environment, name) =>
  printStopped(await onReplica(environment, name, stopReplication));

export const start: Action = async (environment, name, flags) => {
  const { nodes } = environment;
  const until = untilOf(flags);
  if (!until) return onReplica(environment, name, (replica) => startReplication(replica, nodes));
  const request = { until, connection: flags.connection, nodes, timeoutSeconds: timeoutOf(flags) };
  printStopped(await onReplica(environment, name, (replica) => replicateUntil(replica, request)));
};

export const skip: Action = (environment, name, { connection }) =>
  onReplica(environment, name, async (replica) => {
    const { transaction, error } = await skipTransaction(replica, environment.nodes, connection);
    print(`Skipped ${transaction}, which failed with: ${error}`);
    print("The replica and its backups lack that transaction until it is reseeded.");
    if (!(await replica.observe()).paused) await replica.waitUntilReplicating();
  });

export const reseed: Action = async (environment, name, flags) => {
  const from = seedOf(environment, flags);
  const replica = oneReplica(environment, name);
  const discard = await isConfirmed(environment, flags);
  if (flags.discardOld && !discard)
    throw InputError.at(
      "--discard-old",
      "deletes rows that may exist nowhere else. Add --confirm <the cluster's name>.",
    );
  const request = { replica, nodes: environment.nodes, from, discard, keepOld: flags.discardOld ? false : undefined };
  const { wasDiverged } = await reseedReplica(environment, request);
  print(`${replica.name} has been reseeded.`);
  if (wasDiverged && backupPolicy(environment.stack.spec).replica.hosts.includes(replica.name)) {
    print("Its earlier backups lead only as far as the fork, so it takes a new one.");
    await takeBackups(environment, { host: replica.name });
  }
};

export const promote: Action = async (environment, name, flags) => {
  const { nodes, arbitrators, replicas } = environment;
  const request = {
    ...flags,
    nodes,
    arbitrators,
    without: hostsLeftOut(environment, flags),
    timeoutSeconds: timeoutOf(flags),
  };
  const promotion = await onReplica(environment, name, (replica) =>
    promoteReplica(replica, { ...request, otherReplicas: replicas.filter((other) => other !== replica.target) }),
  );
  if (flags.json) printJson(promotion);
  else print(renderPromotion(promotion));
};

export const freeze: Action = async (environment, name) => {
  const position = await onReplica(environment, name, freezeReplica);
  print(
    `Read-only at ${formatPosition(position)}. To finish the failback, run \`galerakit restore <stack> --cluster\`.`,
  );
  print("To make the replica writable again instead, run `galerakit replica promote`.");
};

export async function unfence(environment: Environment, flags: Flags): Promise<void> {
  const { settings, version } = environment.stack.spec.cluster;
  const names = await liftFence(environment, {
    ...environment,
    without: hostsLeftOut(environment, flags),
    runsEvents: runsEvents(settings, version),
    discard: await isConfirmed(environment, flags),
  });
  print(`Writable again: ${names}.`);
}
