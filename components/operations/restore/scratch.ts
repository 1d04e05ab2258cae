// The scratch instance: a server with no network on a host that takes backups, holding the restored data.
import { randomUUID } from "node:crypto";
import { OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { describeGaps, formatPosition, missing, parsePosition } from "../../mariadb/gtid";
import { withoutNodeDomains } from "../../mariadb/identity";
import { runAloud } from "../../resources/backup/jobs";
import { endOf } from "./plan";
import { describePoint } from "./point";
import { scratchScript } from "./scripts";
import type { Source } from "./source";

export interface Scratch {
  host: Target;
  /** Tells this instance from one that a later restore has put in its place. */
  token: string;
  socket: string;
  backup: string;
  /** The position that it holds everything up to. */
  gtid: string;
  /** When its last replayed transaction was written, or else the backup's time. */
  time: string;
  version: string;
}

export async function buildScratch(context: Context, { plan, host }: Source, logical: boolean): Promise<Scratch> {
  const { backup, catalogue, logs, point } = plan;
  const token = randomUUID();
  context.say(`Restoring backup ${backup.id} of ${catalogue.name}, up to ${describePoint(point)}`);
  if (backup.drill?.passed === false) context.say("warning: this backup failed its drill.");
  const values = {
    TOKEN: token,
    ORIGIN: catalogue.offsite ? catalogue.name : "",
    BACKUP_ID: backup.id,
    USE_LOGICAL: logical,
    FETCH_BYTES: logs.reduce((sum, { bytes }) => sum + bytes, (logical ? backup.logical : backup.physical)?.bytes ?? 0),
    POSITION: formatPosition(parsePosition(backup.gtid)),
    LOGS: logs.map(({ name }) => name),
    LOG_SUMS: logs.map(({ sha256 }) => sha256),
    BEFORE_TIME: point.kind === "time" ? point.before : "",
    STOP_GTID: point.kind === "gtid" ? formatPosition([point.gtid]) : "",
    INCLUSIVE: point.kind === "gtid" && point.inclusive,
  };
  const facts = await runAloud(context, host, scratchScript.build_scratch(values));
  const last = point.kind === "latest" && logs.at(-1);
  const short = missing(parsePosition(facts.gtid), last ? withoutNodeDomains(endOf(last)) : []);
  if (short.length > 0) {
    await discardScratch(context, host, token);
    throw new OperationError(
      `${catalogue.name}: the archived binary logs hold only the beginning of ${describeGaps(short)}. ` +
        `The data before that is at ${facts.gtid}: restore it with --until, or use another copy.`,
    );
  }
  return {
    host,
    token,
    socket: facts.socket,
    backup: backup.id,
    gtid: formatPosition(parsePosition(facts.gtid)),
    time: facts.time || backup.times.consistent,
    version: facts.version.split("-")[0] ?? "",
  };
}

/** Gives whether there was one. With a token, it leaves another restore's instance alone. */
export async function discardScratch({ ssh }: Context, host: Target, token = ""): Promise<boolean> {
  return (await ssh.run(host, scratchScript.discard_scratch({ TOKEN: token }))).discarded ?? false;
}

/** Builds the instance for `work` alone. */
export async function withScratch<T>(
  context: Context,
  source: Source,
  logical: boolean,
  work: (scratch: Scratch) => Promise<T>,
): Promise<T> {
  const scratch = await buildScratch(context, source, logical);
  try {
    return await work(scratch);
  } finally {
    await discardScratch(context, scratch.host, scratch.token).catch(() =>
      context.say(
        `warning: the scratch instance on ${scratch.host.name} stays. Remove it with galerakit restore --discard.`,
      ),
    );
  }
}
