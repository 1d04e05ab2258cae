// Reads one server's error log.
import type { Cause } from "./cause";
import { CONNECTION_CAUSES } from "./connection-causes";
import type { Findings } from "./findings";
import { parseLine, type LogLine } from "./line";
import { REPLICATION_CAUSES } from "./replication-causes";
import { SERVER_CAUSES } from "./server-causes";
import { readLines } from "./stream";

/** The first that matches a line explains it. */
export const CAUSES: Cause[] = [...CONNECTION_CAUSES, ...REPLICATION_CAUSES, ...SERVER_CAUSES];

export interface LogSummary {
  /** A file's or a host's name. */
  source: string;
  lines: number;
  /** The lines that have a log's time or level. */
  entries: number;
  /** Errors of no known cause, and not close in time to one. */
  unexplainedErrors: number;
  firstUnexplainedLine?: number;
}

export interface ScanOptions {
  source: string;
  /** Set for a host's log, whose findings are counted by server as well. */
  server?: string;
  /** Earlier lines are left out. In the form of a line's time, or the start of it. */
  since?: string;
}

const BURST_SECONDS = 60;
const NEW_ATTEMPT = /^(Starting MariaDB|WSREP: (Loading provider|Member .* requested state transfer))/;
// A node that shuts down logs the same loss of its cluster as one that is cut off.
const LEAVING = /^WSREP: (Closing send monitor|gcomm: (terminating thread|closing backend))/;
const JOINING = /^WSREP: gcomm: connect/;
/** The only notes that tell of a fault, apart from MySQL's, which logs failed connections as notes. */
const TELLING_NOTE =
  /^(Aborted|Access|WSREP: (Shifting|IST first|.*handshake)|InnoDB: (Starting crash|Database was|Trans))/;

/** These come with a line that says more. */
const NO_NEWS = /^Aborting$|: Can't find record in |\(server_errno=1236\)/;

const secondsOf = (time: string | undefined) => (time ? Date.parse(`${time.replace(" ", "T")}Z`) / 1000 : 0);

class Scanner {
  readonly summary: LogSummary;
  private time: string | undefined;
  private explainedAt: string | undefined;
  private leaving = false;
  /** When each cause that comes in bursts last showed. */
  private readonly bursts = new Map<string, number>();

  constructor(
    private readonly findings: Findings,
    private readonly options: ScanOptions,
  ) {
    this.summary = { source: options.source, lines: 0, entries: 0, unexplainedErrors: 0 };
  }

  take(text: string): void {
    const line = parseLine(text);
    this.summary.lines++;
    if (line.time ?? line.level) this.summary.entries++;
    this.time = line.time ?? this.time;
    if (NEW_ATTEMPT.test(line.message)) this.bursts.clear();
    this.leaving = LEAVING.test(line.message) || (this.leaving && !JOINING.test(line.message));
    if (this.options.since && (this.time ?? "") < this.options.since) return;
    // Lines with neither time nor level continue another, with statements and rows that may say anything.
    const mayTell = line.level === "Note" ? TELLING_NOTE.test(line.message) : (line.level ?? line.time);
    if (mayTell || /^(Aborted connection|Access denied)/.test(line.message)) this.explain(line);
  }

  private explain({ level, message }: LogLine): void {
    for (const cause of CAUSES) {
      const match = cause.pattern.exec(message);
      if (match) return this.record(cause, match.groups);
    }
    const isEcho = this.explainedAt !== undefined && Math.abs(secondsOf(this.time) - secondsOf(this.explainedAt)) <= 2;
    if (level !== "ERROR" || isEcho || NO_NEWS.test(message)) return;
    this.summary.unexplainedErrors++;
    this.summary.firstUnexplainedLine ??= this.summary.lines;
  }

  private record(cause: Cause, details: Record<string, string | undefined> = {}): void {
    if (cause.kind === "quorum-lost" && this.leaving) return;
    const { source, server } = this.options;
    let count = 1;
    if (cause.burst) {
      const now = secondsOf(this.time);
      if (now - (this.bursts.get(cause.kind) ?? -Infinity) <= BURST_SECONDS) count = 0;
      this.bursts.set(cause.kind, now);
    }
    if (cause.severity === "error") this.explainedAt = this.time;
    const at = server ?? `${source}:${this.summary.lines}`;
    this.findings.add(cause, { at, time: this.time, count, details: { server, ...details } });
  }
}

export async function scanLog(
  input: AsyncIterable<Buffer>,
  findings: Findings,
  options: ScanOptions,
): Promise<LogSummary> {
  const scanner = new Scanner(findings, options);
  await readLines(input, (line) => scanner.take(line));
  return scanner.summary;
}
