// Gets as much as can be had into a replica that is about to be promoted.
import { waitFor } from "../../core/wait";
import { sqlString } from "../../host/quote";
import { formatPosition, missing, type Gtid } from "../../mariadb/gtid";
import { assessReplica } from "../../resources/replica/assess";
import type { ConnectionFacts } from "../../resources/replica/facts";
import type { Replica } from "../../resources/replica/replica";
import { replicaControl } from "../../resources/replica/scripts";
import { applyRelayLogs, changeSource, sqlPosition } from "../../resources/replica/statements";

/** Makes the connection follow its source now, whatever its delay. */
export async function hurry(
  replica: Replica,
  { name, delaySeconds, applying, receiving, usesGtid }: ConnectionFacts,
): Promise<void> {
  if (delaySeconds === 0 && applying && receiving !== "No" && usesGtid) return;
  await replica.sql(
    `STOP SLAVE ${sqlString(name)}`,
    changeSource(name, { MASTER_DELAY: 0, MASTER_USE_GTID: "slave_pos" }),
    `START SLAVE ${sqlString(name)}`,
  );
}

export async function waitForPosition(
  replica: Replica,
  name: string,
  position: Gtid[],
  timeoutSeconds: number,
): Promise<void> {
  const arrived = async () => {
    // The server answers the moment that it gets there, which keeps the pause in writes short.
    const [[result] = []] = await replica.sql(`SELECT MASTER_GTID_WAIT(${sqlPosition(position)}, 2)`);
    if (result === "0") return true;
    const { connections } = assessReplica(await replica.observeFollowing());
    const stuck = connections.find((one) => one.name === name && ["stopped", "broken", "purged"].includes(one.state));
    if (stuck) throw replica.error(stuck.problem ?? stuck.state);
    return false;
  };
  await waitFor(`${replica.target.name} to reach ${formatPosition(position)}`, arrived, { timeoutSeconds });
}

/** Stops receiving, and applies what has been received. It needs no source, and ends early at a change that fails. */
export async function drain(replica: Replica, timeoutSeconds: number): Promise<void> {
  await replica.run(replicaControl.mark_paused({ MARK: "promote" }));
  for (const { name, applying, delaySeconds } of (await replica.observeRunning()).server.connections) {
    if (applying && delaySeconds === 0) {
      await replica.sql(`STOP SLAVE ${sqlString(name)} IO_THREAD`);
      continue;
    }
    await replica.sql(`STOP SLAVE ${sqlString(name)}`);
    const stopped = (await replica.observeRunning()).server.connections.filter(
      (live) => live.name === name && live.relay.file,
    );
    await replica.sql(...stopped.flatMap(applyRelayLogs));
  }
  const drained = async () => {
    const { connections, applied } = (await replica.observeRunning()).server;
    // Parallel workers may still be busy when the relay logs have been read.
    return connections.every(
      ({ applying, idle, received }) => !applying || (idle && missing(applied, received).length === 0),
    );
  };
  await waitFor(`${replica.target.name} to apply its relay logs`, drained, { timeoutSeconds });
}
