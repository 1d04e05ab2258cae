// What holds for a replica in any lab stack.
import { waitFor } from "../../../components/core/wait";
import { PATHS } from "../../../components/host/paths";
import { RowWriter, sqlOn, type LabStack } from "../../../scripts/dev/harness";
import { labExec, reboot } from "../../../scripts/lab";

/** Enough for an emulated VM on a busy machine. Only a failing test waits this long. */
const PATIENCE_SECONDS = 300;

export async function replicaStatus(stack: LabStack, replica: string) {
  const { stdout, all, exitCode } = await stack.cli("replica", "status", "lab", replica, "--json");
  if (!stdout) throw new Error(all);
  const [status] = JSON.parse(stdout).replicas;
  expect(exitCode).toBe(status.healthy ? 0 : 1);
  return status;
}

export async function waitForState(stack: LabStack, replica: string, state: string) {
  let status;
  const reached = async () => (status = await replicaStatus(stack, replica)).state === state;
  await waitFor(state, reached, { timeoutSeconds: PATIENCE_SECONDS, intervalMs: 1000 }).catch((error) => {
    throw new Error(`${error.message} Last seen: ${JSON.stringify(status)}`);
  });
  return status;
}

export async function waitForAnswer(host: string, query: string, answer: string): Promise<void> {
  let last;
  const matches = async () => (last = await sqlOn(host, query).catch((error) => error.message)) === answer;
  await waitFor(query, matches, { timeoutSeconds: PATIENCE_SECONDS, intervalMs: 500 }).catch(() =>
    expect(last).toBe(answer),
  );
}

/** Runs `work`, and kills the seed that it starts as soon as the copy begins to arrive. */
export async function withSeedKilled<T>(replica: string, work: () => Promise<T>): Promise<T> {
  const arrived = `until [ -e ${PATHS.VOLUME_ROOT}/data/seed/ibdata1 ]; do sleep 0.1; done`;
  const killing = labExec(replica, `timeout 900 sh -c '${arrived}'; podman kill galerakit-seed`);
  const [result] = await Promise.all([work(), killing]);
  return result;
}

/** A row written through the endpoint is read on the replica, where the same user cannot write. */
export async function checkReplicaFollows(stack: LabStack, replica: string, table = "replicated"): Promise<void> {
  const writer = await RowWriter.start(stack, table);
  await writer.more(5);
  await writer.verifyOn([replica]);
  const connection = await stack.connect(replica, { connectTimeout: 20_000 });
  try {
    const [rows] = await connection.query(`SELECT note FROM ${table} WHERE n = ?`, [writer.acknowledged[0]]);
    expect(rows).toEqual([{ note: `marker-row-${writer.acknowledged[0]}` }]);
    await expect(connection.query(`INSERT INTO ${table} VALUES (-1, '')`)).rejects.toThrow(/read-only/);
  } finally {
    connection.destroy();
  }
  expect(await replicaStatus(stack, replica)).toMatchObject({ state: "replicating", healthy: true, problems: [] });
}

/** It comes back by itself, with the rows that were written meanwhile. */
export async function checkReplicaReboots(stack: LabStack, replica: string): Promise<void> {
  const writer = await RowWriter.start(stack, "across_reboot", { pauseMs: 250 });
  try {
    await reboot(replica);
    await waitForState(stack, replica, "replicating");
  } finally {
    await writer.stop();
  }
  await writer.verifyOn([replica]);
}
