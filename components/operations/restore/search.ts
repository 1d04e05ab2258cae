import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { readLocalCatalogue } from "../../resources/backup/catalogue";
import { searchScript } from "./scripts";
import { refreshArchive } from "./source";

export interface Match {
  gtid: string;
  time: string;
  statement: string;
}

/** The last transactions in a host's archived binary logs with a statement that holds `text`, newest first. */
export async function searchLogs(context: Context, host: Target, text: string, limit: number): Promise<Match[]> {
  await refreshArchive(context, host);
  const logs = (await readLocalCatalogue(context.ssh, host)).logs.filter(({ transactions }) => transactions > 0);
  if (logs.length === 0) return [];
  const values = { LOGS: logs.map(({ name }) => name), TEXT: text, LIMIT: limit };
  const { match } = await context.ssh.run(host, searchScript.search_logs(values));
  return match.map((line) => {
    const [gtid = "", time = "", ...words] = line.split(" ");
    return { gtid, time, statement: words.join(" ").trim() };
  });
}
