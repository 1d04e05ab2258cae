// A replica that holds a transaction which the cluster refused.
import { waitFor } from "../../../components/core/wait";
import { RowWriter, sqlOn, type LabStack } from "../../../scripts/dev/harness";
import { labExec } from "../../../scripts/lab";
import { replicaStatus, waitForState } from "./replica";

export async function writerOf({ site }: LabStack): Promise<string> {
  const holds = (node: string) =>
    labExec(node, `ip -o address | grep -q ' ${site.endpoint}/'`).then(
      () => node,
      () => undefined,
    );
  return waitFor("a writer", async () => (await Promise.all(site.nodes.map(holds))).find(Boolean), {
    timeoutSeconds: 60,
  });
}

export async function waitUntilVotedOut(node: string): Promise<void> {
  const isOut = async () =>
    (await sqlOn(node, "SHOW STATUS LIKE 'wsrep_local_state_comment'")).endsWith("Inconsistent");
  await waitFor(`${node} to be voted out`, isOut, { timeoutSeconds: 60 });
}

/** root gives the writer alone a row, and a client updates it. Gives the node that is then voted out. */
export async function causeRefusal(stack: LabStack, table: string): Promise<string> {
  const node = await writerOf(stack);
  await sqlOn(
    node,
    `CREATE TABLE shop.${table} (n INT PRIMARY KEY, v INT);
    SET wsrep_on=OFF, sql_log_bin=0; INSERT INTO shop.${table} VALUES (1, 1)`,
  );
  // The replica needs the row too, or it would stop at the update, which is no silent loss.
  for (const replica of stack.site.replicas) {
    const insert = () =>
      sqlOn(replica, `SET sql_log_bin=0; INSERT INTO shop.${table} VALUES (1, 1)`).then(
        () => true,
        () => false,
      );
    await waitFor(`${table} on ${replica}`, insert, { timeoutSeconds: 60 });
  }
  const client = await stack.connect();
  await client.query(`UPDATE ${table} SET v = 2`).finally(() => client.destroy());
  await waitUntilVotedOut(node);
  return node;
}

/** Under writes: the replica is reported, and the two commands that are named bring every acknowledged row back. */
export async function checkRefusedTransaction(stack: LabStack): Promise<void> {
  const { nodes, replicas } = stack.site;
  const writer = await RowWriter.start(stack, "beside_refusal");
  try {
    const votedOut = await causeRefusal(stack, "refused");
    await writer.more(20);
    for (const replica of replicas) {
      const { healthy, problems } = await waitForState(stack, replica, "diverged");
      expect(healthy).toBe(false);
      expect(problems).toEqual([expect.stringMatching(`Run \`galerakit replica reseed \\S+ ${replica}\`.$`)]);
    }

    expect((await stack.cli("recover", "lab")).all).toMatch(new RegExp(`recover \\S+ --discard ${votedOut}`));
    await stack.succeed("recover", "lab", "--discard", votedOut);
    for (const replica of replicas) {
      expect((await replicaStatus(stack, replica)).state).toBe("diverged");
      expect((await stack.cli("replica", "promote", "lab", replica)).all).toContain("not promoted: it has diverged");
      await stack.succeed("replica", "reseed", "lab", replica);
      expect(await replicaStatus(stack, replica)).toMatchObject({ state: "replicating", healthy: true });
    }
    await writer.more(5);
  } finally {
    await writer.stop();
  }
  await writer.verifyOn([...nodes, ...replicas]);
  for (const host of [...nodes, ...replicas]) expect(await sqlOn(host, "SELECT COUNT(*) FROM shop.refused")).toBe("0");
}
