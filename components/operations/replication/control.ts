// Stops and starts replication.
import { waitFor } from "../../core/wait";
import { sqlString } from "../../host/quote";
import type { Target } from "../../host/target";
import { describeGaps, formatPosition, missing, type Gtid } from "../../mariadb/gtid";
import { isBeforeRestore, sharedPosition, withoutNodeDomains } from "../../mariadb/identity";
import { isServing, observeCluster } from "../../resources/galera/facts";
import { commandFor, whyDiverged } from "../../resources/replica/assess";
import { converge } from "../../resources/replica/converge";
import { liveClusterConnection, type ConnectionFacts } from "../../resources/replica/facts";
import { clusterConnection } from "../../resources/replica/plan";
import type { Replica, RunningFacts } from "../../resources/replica/replica";
import { replicaControl } from "../../resources/replica/scripts";
import { changeSource, sqlPosition } from "../../resources/replica/statements";

/** The facts of a running replica that has not been promoted. */
export async function observeFollower(replica: Replica): Promise<RunningFacts> {
  const facts = await replica.observeRunning();
  if (facts.promoted)
    throw replica.error("it has been promoted and follows nothing. For the failback, see docs/replicas.md.");
  return facts;
}

/** The named connection, or the only one, or the cluster's. */
export function chooseConnection(replica: Replica, { plan, server }: RunningFacts, name?: string): ConnectionFacts {
  const { connections } = server;
  const wanted = name ?? (connections.length === 1 ? connections[0] : clusterConnection(plan))?.name;
  const connection = connections.find((candidate) => candidate.name === wanted);
  if (connection) return connection;
  const names = connections.map((candidate) => JSON.stringify(candidate.name)).join(", ");
  throw replica.error(names ? `give one of its connections with --connection: ${names}.` : "it has no connection.");
}

/** It stays stopped through reboots and `pulumi up`: that is what makes a delayed replica a way back from a mistake. */
export async function stopReplication(replica: Replica): Promise<Gtid[]> {
  await observeFollower(replica);
  await replica.run(replicaControl.mark_paused({ MARK: "stop" }));
  await replica.sql("STOP ALL SLAVES");
  return (await replica.observeRunning()).server.applied;
}

/** A start discards the relay logs and fetches them again, which is safe only while the cluster still has them. */
export async function protectRelayLogs(replica: Replica, facts: RunningFacts, nodes: Target[]): Promise<void> {
  const { received = [], applyError } = liveClusterConnection(facts) ?? {};
  const unapplied = missing(facts.server.applied, received);
  if (unapplied.length === 0) return;
  const serving = (await observeCluster(replica.context.ssh, nodes)).filter(isServing);
  const [own, shared] = [withoutNodeDomains(received), sharedPosition(serving)];
  if (serving.length > 0 && missing(shared, own).length === 0 && !isBeforeRestore(own, shared)) return;
  throw replica.error(
    `its relay logs hold ${describeGaps(unapplied)}, which a start would discard and the cluster cannot send again now. ` +
      `Bring the cluster back, or apply them with ${commandFor("promote", replica.target.name)}` +
      (applyError ? ". Mend the failing transaction's cause first, or it applies none of them." : "."),
  );
}

export async function startReplication(replica: Replica, nodes: Target[]): Promise<void> {
  const facts = await replica.observe();
  const { data, server } = facts;
  const diverged = server && whyDiverged(facts);
  if (diverged) throw replica.error(`${diverged} Run ${commandFor("reseed", facts.name)}.`);
  if (data !== "seeded" || server) await protectRelayLogs(replica, await observeFollower(replica), nodes);
  if (server) await replica.sql("STOP ALL SLAVES");
  await replica.run(replicaControl.clear_paused());
  await converge(replica, nodes);
}

export interface UntilRequest {
  until: Gtid[];
  connection?: string;
  nodes: Target[];
  timeoutSeconds: number;
}

/** Applies up to and including `until`, at once whatever the delay, and leaves replication stopped there. */
export async function replicateUntil(replica: Replica, request: UntilRequest): Promise<Gtid[]> {
  const { until, nodes, timeoutSeconds } = request;
  const facts = await observeFollower(replica);
  const { name, source, applyError } = chooseConnection(replica, facts, request.connection);
  if (facts.plan.connections.some((wanted) => wanted.name === name && wanted.coordinates)) {
    throw replica.error(`it follows ${source} by file and position, so it cannot stop at a GTID.`);
  }
  const refuseToGoBack = (applied: Gtid[]) => {
    const passed = missing(until, applied).some(({ domain }) => until.some((gtid) => gtid.domain === domain));
    if (passed)
      throw replica.error(
        `it is at ${formatPosition(applied)}, past ${formatPosition(until)}. \`galerakit restore\` can go back.`,
      );
  };
  refuseToGoBack(facts.server.applied);
  // The server stops at once in a domain that UNTIL leaves out, so a mistyped domain would look like an idle source.
  const unknown = until.find(({ domain }) => !facts.server.applied.some((gtid) => gtid.domain === domain));
  if (unknown)
    throw replica.error(
      `it follows no GTID domain ${unknown.domain}. It is at ${formatPosition(facts.server.applied)}.`,
    );
  await protectRelayLogs(replica, facts, nodes);

  await replica.run(replicaControl.mark_paused({ MARK: "until" }));
  await replica.configureConnections();
  refuseToGoBack((await replica.observeRunning()).server.applied);
  await replica.sql(
    // After a failure it goes on with one thread, which stops right at the transaction that `skip` would leave out.
    ...(applyError ? ["SET GLOBAL slave_parallel_threads=0"] : []),
    changeSource(name, { MASTER_DELAY: 0 }),
    `START SLAVE ${sqlString(name)} UNTIL master_gtid_pos=${sqlPosition(until)}`,
  );
  const arrived = async () => {
    const now = await replica.observeRunning();
    const { applying, applyError, receiving, receiveError } = chooseConnection(replica, now, name);
    if (missing(now.server.applied, until).length === 0) return now.server.applied;
    const error = applying
      ? receiving === "No" && receiveError
      : (applyError ?? receiveError ?? { message: "it was stopped" });
    if (error) throw replica.error(`it got to ${formatPosition(now.server.applied)} only: ${error.message}`);
    return false;
  };
  const what = `${replica.target.name} to reach ${formatPosition(until)}. It goes on, and will stop there`;
  return waitFor(what, arrived, { timeoutSeconds });
}
