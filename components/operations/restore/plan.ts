// Which backup and which binary logs lead to a point. It refuses unless they lead there without a gap.
import { OperationError } from "../../core/errors";
import { describeGaps, formatPosition, furthest, missing, overlay, parsePosition, type Gtid } from "../../mariadb/gtid";
import { withoutNodeDomains } from "../../mariadb/identity";
import type { Backup, Catalogue } from "../../resources/backup/catalogue";
import { forkOfBackup, forkOfLog } from "../../resources/backup/forks";
import type { ArchivedLog } from "../../resources/backup/manifest";
import { describeFork, type Fork } from "../../resources/replica/forks";
import { describePoint, type Point } from "./point";

export interface RestorePlan {
  catalogue: Catalogue;
  backup: Backup;
  /** The logs to replay. The point lies in the last. */
  logs: ArchivedLog[];
  point: Point;
}

export interface Wish {
  point: Point;
  /** A backup's ID, or `latest`. The default is the newest from before the point. */
  backup?: string;
  logical?: boolean;
  /** Goes on past the place where the replica diverged from the cluster. */
  acceptDiverged?: boolean;
}

/** What the nodes log for themselves comes and goes with the node that a replica follows, so it breaks no chain. */
const lacking = (reached: Gtid[], wanted: Gtid[]) => missing(reached, withoutNodeDomains(wanted));

const includes = (position: Gtid[], gtid: Gtid) => missing(position, [gtid]).length === 0;

/** The position after a log's last transaction. */
export const endOf = (log: ArchivedLog): Gtid[] => overlay(furthest(parsePosition(log.after)), parsePosition(log.last));

function precedes(backup: Backup, point: Point): boolean {
  // A backup's time is in whole seconds, so one of the point's own second may hold too much.
  if (point.kind === "time") return backup.times.consistent < point.before;
  if (point.kind !== "gtid") return true;
  const firstUnwanted = { ...point.gtid, sequence: point.gtid.sequence + (point.inclusive ? 1n : 0n) };
  return !includes(parsePosition(backup.gtid), firstUnwanted);
}

/** A domain that has fallen silent stays at its last GTID in every later backup, while the others move on. */
function mayOvershoot(backup: Backup, point: Point): boolean {
  const position = parsePosition(backup.gtid);
  return point.kind === "gtid" && withoutNodeDomains(position).length > 1 && includes(position, point.gtid);
}

const PAST_FORK = "To restore the diverged data all the same, add --accept-diverged.";

function chooseBackup({ name, backups, forks }: Catalogue, wish: Wish): Backup {
  const { point, backup: id, logical } = wish;
  const refuse = (why: string) => new OperationError(`${name}: ${why} See galerakit backup list.`);
  const [oldest] = backups;
  if (!oldest) throw refuse("there is no backup.");
  const named = id === undefined || id === "latest" ? backups : backups.filter((backup) => backup.id === id);
  if (named.length === 0) throw refuse(`there is no backup ${id}.`);
  const forkOf = (backup: Backup) => (wish.acceptDiverged ? undefined : forkOfBackup(forks, backup));
  const newest = named.at(-1) ?? oldest;
  const [fork, sound] = [forkOf(newest), named.filter((backup) => !forkOf(backup))];
  if (fork && (id !== undefined || sound.length === 0)) {
    const way = backups.some((backup) => !forkOf(backup)) ? ` The last sound point is --until ${fork.sound}.` : "";
    throw refuse(`backup ${newest.id} is of a diverged replica: ${describeFork(fork)}.${way} ${PAST_FORK}`);
  }
  const usable = sound.filter((backup) => !logical || backup.logical);
  if (usable.length === 0) throw refuse("--logical needs a backup with a logical part.");
  const isNamed = id !== undefined && id !== "latest";
  const early = usable.filter((backup) => precedes(backup, point) && (isNamed || !mayOvershoot(backup, point)));
  const chosen = id === undefined ? early.findLast(({ drill }) => drill?.passed !== false) : early.at(-1);
  if (chosen && (isNamed || chosen.drill?.passed !== false)) return chosen;
  const failed = early.at(-1);
  if (failed) throw refuse(`backup ${failed.id} failed its drill. To use it anyway, pass --backup ${failed.id}.`);
  const doubtful = usable.find((backup) => precedes(backup, point));
  if (doubtful) {
    const doubt = `backup ${doubtful.id} holds ${describePoint(point)}, but maybe later writes of other GTID domains too.`;
    throw refuse(`${doubt} To use it anyway, pass --backup ${doubtful.id}.`);
  }
  const first = usable[0] ?? oldest;
  throw refuse(
    `${describePoint(point)} lies before backup ${first.id}, which shows ${first.times.consistent} and GTID ${first.gtid}.`,
  );
}

export interface Chain {
  logs: ArchivedLog[];
  end: Gtid[];
  /** Why it ends there, if a later log exists. */
  broken?: string;
  /** The fork at which it ends, which may lie within its last log. */
  fork?: Fork;
}

/** The logs that continue a backup. */
export function chainOf({ logs, unreadableLogs, forks }: Catalogue, backup: Backup, pastForks = false): Chain {
  const chain: ArchivedLog[] = [];
  let end = parsePosition(backup.gtid);
  for (const log of logs.filter(({ closed }) => closed >= backup.times.started)) {
    // A description may count a last transaction that a crash cut short. The log that repeats it has it whole.
    const repeats = chain.length > 0 && log.last !== "" && missing(endOf(log), end).length === 0;
    if (missing(end, endOf(log)).length === 0 && !repeats) continue;
    // Only a node's own domain is new in it, and the backup holds the rest.
    if (lacking(end, endOf(log)).length === 0 && lacking(endOf(log), end).length > 0) continue;
    const gaps = lacking(end, parsePosition(log.after));
    if (gaps.length > 0) return { logs: chain, end, broken: `the binary logs lack ${describeGaps(gaps)}` };
    if (lacking(endOf(log), end).length > 0) {
      return { logs: chain, end, broken: `the server's data was replaced before ${log.name}` };
    }
    const fork = pastForks ? undefined : forkOfLog(forks, log);
    if (fork) {
      const sound = parsePosition(fork.sound);
      if (missing(end, sound).length > 0) chain.push(log);
      return { logs: chain, end: furthest(end, sound), broken: `the replica diverged: ${describeFork(fork)}`, fork };
    }
    chain.push(log);
    end = endOf(log);
  }
  // No later log shows a gap at the very end.
  const lost = unreadableLogs.find((name) => name > (chain.at(-1)?.name ?? backup.id));
  return { logs: chain, end, broken: lost && `the description of ${lost} is damaged` };
}

function reaches(log: ArchivedLog, point: Point): boolean {
  if (point.kind === "time") return (log.latestTime ?? "") >= point.before;
  return point.kind === "gtid" && includes(endOf(log), point.gtid);
}

/** Within the log that holds a fork, only a GTID of the same domain is known to lie before it. */
function endsBefore(point: Point, { sound }: Fork): boolean {
  if (point.kind !== "gtid") return false;
  return includes(parsePosition(sound), { ...point.gtid, sequence: point.gtid.sequence - (point.inclusive ? 0n : 1n) });
}

/** The flag that names the end of a plan's last log. */
export function flagFor({ backup, logs }: RestorePlan): string {
  const last = logs.at(-1);
  const gtids = parsePosition(last?.last ?? "");
  if (!last) return `--backup ${backup.id}`;
  // Which of several domains wrote last is not recorded, so each one's end is offered.
  return gtids.map((gtid) => `--until ${formatPosition([gtid])}`).join(" or ");
}

/** Whether a filter or `replica skip` has left something out of the plan's backup or logs. */
export const isMarked = ({ backup, logs }: RestorePlan, mark: "filtered" | "skipped"): boolean =>
  [backup, ...logs].some((part) => part[mark]);

export function planRestore(catalogue: Catalogue, wish: Wish): RestorePlan {
  const { point } = wish;
  const backup = chooseBackup(catalogue, wish);
  const plan = (logs: ArchivedLog[]): RestorePlan => ({ catalogue, backup, logs, point });
  if (point.kind === "backup") return plan([]);
  if (point.kind === "gtid" && backup.gtid.split(",").includes(formatPosition([point.gtid]))) return plan([]);

  const { logs, end, broken, fork } = chainOf(catalogue, backup, wish.acceptDiverged);
  const last = logs.findIndex((log) => reaches(log, point));
  const reaching = logs[last];
  if (reaching && (!fork || !forkOfLog(catalogue.forks, reaching) || endsBefore(point, fork)))
    return plan(logs.slice(0, last + 1));
  if (fork) {
    throw new OperationError(
      `${catalogue.name}: backup ${backup.id} does not lead soundly to ${describePoint(point)}, because ${broken}. ` +
        `The last sound point is --until ${fork.sound}. ${PAST_FORK}`,
    );
  }
  if (point.kind === "latest" && !broken) return plan(logs);

  const reached = `GTID ${formatPosition(end) || "(none)"}, at ${logs.at(-1)?.latestTime ?? backup.times.consistent}`;

  throw new OperationError(
    broken
      ? `${catalogue.name}: backup ${backup.id} does not lead to ${describePoint(point)}, because ${broken}. ` +
          `It leads as far as ${reached}: restore that with ${flagFor(plan(logs))}.`
      : `${catalogue.name}: the archived binary logs end before ${describePoint(point)}. ` +
          `Their last transaction is ${reached}: restore that with --until latest.`,
  );
}

/**
 * Of several hosts' catalogues, the plan with the newest backup. A replica that has filters, or has skipped
 * transactions, counts only if no other can.
 */
export function planFromAny(all: Catalogue[], wish: Wish): RestorePlan {
  const unfiltered = all.filter(({ backups }) => backups.some(({ filtered }) => !filtered));
  const catalogues = unfiltered.length > 0 ? unfiltered : all;
  const refusals: string[] = [];
  const plans = catalogues.flatMap((catalogue) => {
    try {
      return [planRestore(catalogue, wish)];
    } catch (error) {
      if (!(error instanceof OperationError)) throw error;
      refusals.push(error.message);
      return [];
    }
  });
  const holes = (plan: RestorePlan) => Number(isMarked(plan, "skipped"));
  const bestFirst = plans.sort(
    (a, b) => holes(a) - holes(b) || b.backup.times.consistent.localeCompare(a.backup.times.consistent),
  );
  if (wish.point.kind !== "latest") {
    if (bestFirst[0]) return bestFirst[0];
    throw new OperationError(refusals.join("\n"));
  }
  // A delayed replica has the newest backups but not the newest data, and a host with a gap may know of later data.
  const known = catalogues.map(furthestKnown);
  const complete = bestFirst.find(({ catalogue, backup }) => {
    const { end } = chainOf(catalogue, backup, wish.acceptDiverged);
    return wish.backup !== undefined || known.every((position) => lacking(end, position).length === 0);
  });
  if (complete) return complete;
  if (plans.length > 0) refusals.push("No host alone has all the latest transactions. Choose one with --from.");
  throw new OperationError(refusals.join("\n"));
}

/** The last position that a host has archived. Earlier ones may be of a history that a restore has replaced. */
function furthestKnown({ backups, logs }: Catalogue): Gtid[] {
  const backup = backups.at(-1);
  const log = logs.at(-1);
  if (!backup) return [];
  return log && log.closed >= backup.times.consistent ? endOf(log) : parsePosition(backup.gtid);
}
