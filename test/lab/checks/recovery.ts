// The recoveries from the loss of a cluster: `recover`, a replica's promotion, and `restore --cluster`.
import { RowWriter, sqlOn, type LabStack } from "../../../scripts/dev/harness";
import { kill, labExec } from "../../../scripts/lab";
import { rowsOn } from "./backup";
import { replicaStatus } from "./replica";

/** Differs if a row of a `RowWriter`'s table is missing, added or changed. */
const digestOn = (host: string, table: string) =>
  sqlOn(host, `SELECT COUNT(*), SUM(CRC32(CONCAT(n, note))) FROM shop.${table}`);

export async function asApplication(stack: LabStack, host: string | undefined, statement: string) {
  const connection = await stack.connect(host, { connectTimeout: 20_000 });
  return connection.query(statement).finally(() => connection.destroy());
}

/** Cuts the power of three nodes, with writes in between. The second goes last, so only it has every row. */
export async function killAtDifferentPositions(stack: LabStack, rows: RowWriter): Promise<void> {
  const [first, second, third] = stack.site.nodes;
  await kill(first);
  await rows.more(20);
  // Of two nodes, one has to say goodbye for the other to keep the quorum.
  await labExec(third, "systemctl stop galerakit-mariadb");
  await kill(third);
  await rows.more(20);
  await kill(second);
}

export async function expectRecoveryFrom(stack: LabStack, node: string): Promise<void> {
  const { all, exitCode } = await stack.cli("recover", "lab");
  expect([exitCode, all]).toEqual([0, expect.stringMatching(new RegExp(`${node} .*most advanced`))]);
}

/** Promotes the replica while `writer` writes, and then writes the row -1 on it. It stops `writer`. */
export async function checkPromotion(stack: LabStack, writer: RowWriter): Promise<void> {
  const { nodes, replicas } = stack.site;
  const [replica] = replicas;
  await writer.checkOn([replica]);
  // A replica that kept up would have nearly every row even if the promotion did not wait for them.
  await sqlOn(replica, "STOP SLAVE; CHANGE MASTER TO MASTER_DELAY = 3600; START SLAVE");
  await writer.more(20);
  const writtenBefore = writer.acknowledged.length;
  expect((await rowsOn(replica, `shop.${writer.table}`)).length).toBeLessThan(writtenBefore);

  const promotion = JSON.parse(await stack.succeed("replica", "promote", "lab", "--json"));
  expect(promotion).toMatchObject({ loss: "none", lost: [], fenced: nodes });
  await writer.verifyOn([...nodes, replica]);
  expect(writer.acknowledged.length).toBeGreaterThan(writtenBefore);
  const promoted = await digestOn(replica, writer.table);
  for (const node of nodes) expect(await digestOn(node, writer.table)).toBe(promoted);

  const insert = `INSERT INTO ${writer.table} VALUES (-1, 'after the promotion')`;
  await expect(asApplication(stack, undefined, insert)).rejects.toThrow(/read-only/);
  await asApplication(stack, replica, insert);
}

/** The failback of docs/replicas.md, after `checkPromotion` has written to `table`. */
export async function checkFailback(stack: LabStack, table: string): Promise<void> {
  const { nodes, replicas } = stack.site;
  const [replica] = replicas;
  await stack.succeed("backup", "run", "lab", "--host", replica);
  // The backup lacks this row, so it reaches the cluster only if the restore replays the replica's binary logs.
  await asApplication(stack, replica, `INSERT INTO ${table} VALUES (-4, 'after the backup')`);
  await stack.succeed("replica", "freeze", "lab");
  await expect(asApplication(stack, replica, `INSERT INTO ${table} VALUES (-3, '')`)).rejects.toThrow(/read-only/);
  const frozen = await digestOn(replica, table);
  for (const node of nodes) expect(await digestOn(node, table)).not.toEqual(frozen);

  await stack.succeed("restore", "lab", "--cluster", "--confirm", "lab");
  await stack.up();
  await (await RowWriter.start(stack, "failback")).verifyOn([...nodes, replica]);
  for (const host of [...nodes, replica]) expect(await digestOn(host, table)).toEqual(frozen);
  expect(await replicaStatus(stack, replica)).toMatchObject({ state: "replicating", healthy: true });
}
