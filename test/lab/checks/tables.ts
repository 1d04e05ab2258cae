import { waitFor } from "../../../components/core/wait";
import { tableDifferences, type Server } from "../../../scripts/dev/harness";

/** Once writes have stopped, all these servers come to hold the same tables with the same rows. */
export async function expectSameTables(servers: Server[]): Promise<void> {
  let differences: string[];
  const same = async () =>
    (differences = await tableDifferences(servers).catch(({ message }) => [message])).length === 0;
  await waitFor("the same tables", same, { timeoutSeconds: 60, intervalMs: 1000 }).catch(() => {});
  expect(differences).toEqual([]);
}
