// What a running server shows of its size and its write load.
import { sum } from "../../capacity/statistics";
import { OperationError } from "../../core/errors";
import { parseFacts } from "../../host/script";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";

export interface ServerFacts {
  host: string;
  /** What its tables take on disk. */
  dataBytes: number;
  largestTable: { name: string; bytes: number };
  /** Absent if the server writes none. */
  binlogs?: {
    /** All that `SHOW BINARY LOGS` lists. */
    totalBytes: number;
    /** The rate is `writtenBytes` in `seconds`. */
    writtenBytes: number;
    seconds: number;
  };
}

export interface MeasureOptions {
  /** Watch the binary log for this long, in place of reading the rate from the logs that the server keeps. */
  sampleSeconds?: number;
  /** For a server that galerakit did not build. Both paths are on that server. */
  foreign?: { socket?: string; defaultsFile?: string };
}

const TIMEOUT_SECONDS = 600;

/** MariaDB writes a character that is not plain in a file's name as @ and its code. */
function tableName(file: string): string {
  return file
    .replace("/", ".")
    .replace(/@(00[2-7][\da-f])/g, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

export function parseServerFacts(host: string, stdout: string): ServerFacts {
  const facts = parseFacts(stdout);
  const numberIn = (name: string, text = facts.get(name)?.[0]) => {
    if (text?.trim() && Number.isFinite(Number(text))) return Number(text);
    throw new OperationError(`${host}: the measurement lacks ${name}. Try again.`);
  };
  const logsIn = (name: string) =>
    new Map((facts.get(name) ?? []).map((line) => [line.replace(/ \S*$/, ""), numberIn(name, line.split(" ").at(-1))]));
  const tables = {
    host,
    dataBytes: numberIn("dataBytes"),
    largestTable: { name: tableName(facts.get("largestTable")?.[0] ?? ""), bytes: numberIn("largestTableBytes") },
  };
  if (!facts.has("logs")) return tables;

  const isSampled = facts.has("laterLogs");
  const [earlier, logs] = isSampled ? [logsIn("logs"), logsIn("laterLogs")] : [undefined, logsIn("logs")];
  const seconds = isSampled
    ? numberIn("laterLogsTime") - numberIn("logsTime")
    : numberIn("logsTime") - numberIn("oldestLogOpened");
  // File by file, so that a log which expires during the sample does not count against what was written.
  const writtenBytes = sum([...logs].map(([name, bytes]) => Math.max(0, bytes - (earlier?.get(name) ?? 0))));
  return { ...tables, binlogs: { totalBytes: sum([...logs.values()]), writtenBytes, seconds: Math.max(1, seconds) } };
}

export async function measureServer(ssh: Ssh, target: Target, options: MeasureOptions): Promise<ServerFacts> {
  const { sampleSeconds = 0, foreign } = options;
  const stdout = await ssh.run(target, {
    script: "operations/observe/measure.sh",
    action: "measure",
    values: {
      FOREIGN: foreign !== undefined,
      SERVER_SOCKET: foreign?.socket ?? "",
      CLIENT_FILE: foreign?.defaultsFile ?? "",
      SAMPLE_SECONDS: Math.ceil(sampleSeconds),
    },
    timeoutSeconds: TIMEOUT_SECONDS + sampleSeconds,
  });
  return parseServerFacts(target.name, stdout);
}
