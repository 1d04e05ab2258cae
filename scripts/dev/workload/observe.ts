import { sqlIdentifier, sqlString } from "../../../components/host/quote";
import { rowsFrom, type Server } from "../harness/server";
import { batchKey, indexKey, tableKey } from "./ledger";

/** Reads a server's value for each of the ledger's keys. */
export async function observeKeys(server: Server, prefix: string): Promise<Map<string, number>> {
  const ours = `table_schema = 'shop' AND INSTR(table_name, ${sqlString(prefix)}) = 1`;
  const objects = await rowsFrom(
    server,
    `SELECT table_name FROM information_schema.tables WHERE ${ours} AND table_type = 'BASE TABLE';
    SELECT table_name, index_name FROM information_schema.statistics WHERE ${ours} AND index_name != 'PRIMARY'`,
  );
  const sums = objects
    .filter(([, index]) => !index)
    .map(
      ([table = ""]) =>
        `SELECT ${sqlString(table)}, batch, SUM(amount) FROM shop.${sqlIdentifier(table)} GROUP BY batch;`,
    );
  const batches = await rowsFrom(server, sums.join("\n"));
  return new Map([
    ...objects.map(([table = "", index]) => [index ? indexKey(table, index) : tableKey(table), 1] as const),
    ...batches.map(([table = "", batch = "", sum]) => [batchKey(table, batch), Number(sum)] as const),
  ]);
}
