// What a running server shows of its size and its write load.
import { sum } from "../../capacity/statistics";
import { OperationError } from "../../core/errors";
import type { Answer } from "../../host/descriptor";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { measureScript } from "./scripts";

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

export function serverFacts(host: string, facts: Answer<typeof measureScript.measure>): ServerFacts {
  const { dataBytes, oldestLogOpened, logs: first, laterLogs } = facts;
  const tables = {
    host,
    dataBytes,
    largestTable: { name: tableName(facts.largestTable), bytes: facts.largestTableBytes },
  };
  if (oldestLogOpened === undefined) return tables;
  if (!first) throw new OperationError(`${host}: the measurement lacks the binary logs. Try again.`);

  const sizesIn = ({ file }: typeof first) =>
    new Map(file.map((line) => [line.replace(/ \S*$/, ""), Number(line.split(" ").at(-1))]));
  const [earlier, logs] = laterLogs ? [sizesIn(first), sizesIn(laterLogs)] : [undefined, sizesIn(first)];
  const seconds = laterLogs ? laterLogs.time - first.time : first.time - oldestLogOpened;
  // File by file, so that a log which expires during the sample does not count against what was written.
  const writtenBytes = sum([...logs].map(([name, bytes]) => Math.max(0, bytes - (earlier?.get(name) ?? 0))));
  if (Number.isNaN(writtenBytes)) throw new OperationError(`${host}: the measurement lacks a log's size. Try again.`);
  return { ...tables, binlogs: { totalBytes: sum([...logs.values()]), writtenBytes, seconds: Math.max(1, seconds) } };
}

export async function measureServer(ssh: Ssh, target: Target, options: MeasureOptions): Promise<ServerFacts> {
  const { sampleSeconds = 0, foreign } = options;
  const call = measureScript.measure({
    FOREIGN: foreign !== undefined,
    SERVER_SOCKET: foreign?.socket ?? "",
    CLIENT_FILE: foreign?.defaultsFile ?? "",
    SAMPLE_SECONDS: Math.ceil(sampleSeconds),
  });
  return serverFacts(target.name, await ssh.run(target, { ...call, timeoutSeconds: TIMEOUT_SECONDS + sampleSeconds }));
}
