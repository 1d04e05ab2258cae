// Leaves out the one transaction that a replica cannot apply.
import { waitFor } from "../../core/wait";
import { sqlString } from "../../host/quote";
import type { Target } from "../../host/target";
import { formatPosition, missing, overlay, parsePosition, type Gtid } from "../../mariadb/gtid";
import type { ConnectionFacts } from "../../resources/replica/facts";
import type { Replica } from "../../resources/replica/replica";
import { replicaControl } from "../../resources/replica/scripts";
import { changeSource, sqlPosition } from "../../resources/replica/statements";
import { chooseConnection, observeFollower, protectRelayLogs } from "./control";

export interface Skipped {
  /** Its GTID, or its place in the source's binary logs. */
  transaction: string;
  error: string;
}

/** The first transaction among rows of SHOW RELAYLOG EVENTS that has not been applied. */
export function firstUnapplied(events: string[][], applied: Gtid[]): Gtid | undefined {
  const starts = events
    .filter(([, , type]) => type === "Gtid")
    .map((event) => /GTID (\d+-\d+-\d+)/.exec(event[5] ?? "")?.[1]);
  return starts.flatMap((text) => parsePosition(text ?? "")).find((gtid) => missing(applied, [gtid]).length > 0);
}

/** Parallel workers may stop before the failing transaction. One thread stops right at it. */
async function failAgainSerially(replica: Replica, name: string): Promise<ConnectionFacts | undefined> {
  await replica.sql("STOP ALL SLAVES", "SET GLOBAL slave_parallel_threads=0", `START SLAVE ${sqlString(name)}`);
  const stopped = async () => {
    const live = chooseConnection(replica, await replica.observeRunning(), name);
    return !live.applying && live;
  };
  return waitFor("the error", stopped, { timeoutSeconds: 60 }).catch(() => undefined);
}

/** The failing transaction may be the first of the next relay log. */
async function findFailed(replica: Replica, { name, relay }: ConnectionFacts): Promise<Gtid> {
  const { applied } = (await replica.observeRunning()).server;
  let { file, position } = relay;
  for (let hops = 0; hops < 5; hops++) {
    const events = await replica.sql(
      `SHOW RELAYLOG ${sqlString(name)} EVENTS IN ${sqlString(file)} FROM ${position} LIMIT 50`,
    );
    const gtid = firstUnapplied(events, applied);
    if (gtid) return gtid;
    file = file.replace(/\d+$/, (digits) => String(Number(digits) + 1).padStart(digits.length, "0"));
    position = 4;
  }
  throw replica.error(
    `the failing transaction is not near ${relay.file}:${relay.position}. Reseed the replica instead.`,
  );
}

/** By GTID, because the server refuses `sql_slave_skip_counter` with parallel apply and several domains. */
async function skipByGtid(replica: Replica, failed: ConnectionFacts): Promise<string> {
  const gtid = await findFailed(replica, failed);
  const transaction = formatPosition([gtid]);
  await replica.run(replicaControl.mark_skipped({ MARK: transaction }));
  await replica.sql("STOP ALL SLAVES");
  const { applied } = (await replica.observeRunning()).server;
  await replica.sql(
    `SET GLOBAL gtid_slave_pos=${sqlPosition(overlay(applied, [gtid]))}`,
    // Clears the error. On a replica that stays stopped, a second skip would take it for the next transaction's.
    changeSource(failed.name, { MASTER_USE_GTID: "slave_pos" }),
  );
  return transaction;
}

async function skipByCounter(replica: Replica, { name, executed }: ConnectionFacts): Promise<string> {
  const transaction = `${name} ${executed.file}:${executed.position}`;
  await replica.run(replicaControl.mark_skipped({ MARK: transaction }));
  await replica.sql(
    `STOP SLAVE ${sqlString(name)}`,
    `SET default_master_connection=${sqlString(name)}`,
    "SET GLOBAL sql_slave_skip_counter=1",
  );
  return transaction;
}

export async function skipTransaction(replica: Replica, nodes: Target[], connection?: string): Promise<Skipped> {
  const facts = await observeFollower(replica);
  const broken = facts.server.connections.filter(({ applying, applyError }) => applyError && !applying);
  const first = chooseConnection(replica, facts, connection ?? (broken.length === 1 ? broken[0]?.name : undefined));
  if (!broken.includes(first)) throw replica.error("no transaction is failing, so there is none to skip.");
  const { parallelThreads } = facts.server;
  const mustRetry = parallelThreads > 0 && first.usesGtid;
  // If the error has passed, nothing would stop a retry where the replica is meant to stay.
  if (mustRetry && facts.paused)
    throw replica.error(
      "it failed on several threads, and is meant to stay stopped. " +
        "Run `start`, or `start --until` again, which then uses one thread, and skip after that.",
    );
  await protectRelayLogs(replica, facts, nodes);
  try {
    const failed = mustRetry ? await failAgainSerially(replica, first.name) : first;
    if (!failed?.applyError) throw replica.error("the transaction did not fail again, so none was skipped.");
    const transaction = await (failed.usesGtid ? skipByGtid : skipByCounter)(replica, failed);
    return { transaction, error: failed.applyError.message };
  } finally {
    const resume = facts.paused ? [] : ["START ALL SLAVES"];
    await replica.sql("STOP ALL SLAVES", `SET GLOBAL slave_parallel_threads=${parallelThreads}`, ...resume);
  }
}
