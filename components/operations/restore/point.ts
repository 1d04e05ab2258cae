// The moment that a restore goes back to, as the user writes it.
import { InputError } from "../../core/errors";
import { formatPosition, parsePosition, type Gtid } from "../../mariadb/gtid";

export type Point =
  /** All that the logs hold. */
  | { kind: "latest" }
  /** The backup as it is. */
  | { kind: "backup" }
  | { kind: "gtid"; gtid: Gtid; inclusive: boolean }
  /** Up to the first transaction of this second or a later one. */
  | { kind: "time"; before: string };

const TIME = /^(\d{4}-\d\d-\d\d)[T ]+(\d\d:\d\d)(:\d\d)?\s*(Z|UTC|[+-]\d\d(?::?\d\d)?)?$/i;

export const isoSeconds = (milliseconds: number): string => new Date(milliseconds).toISOString().replace(".000", "");

function parseTime(flag: string, text: string): number {
  const [, date, minutes, seconds = ":00", zone] = TIME.exec(text) ?? [];
  if (!date) {
    const forms = 'a GTID such as 1-1-5204, or a time such as "2026-03-04 14:05:00 UTC"';
    throw InputError.at(flag, `${JSON.stringify(text)} is not ${forms}.`);
  }
  if (!zone) throw InputError.at(flag, `"${text}" has no time zone. Add UTC, or an offset such as +01:00.`);
  const [, hours = "+00", rest = "00"] = /^([+-]\d\d):?(\d\d)?$/.exec(zone) ?? [];
  const local = `${date}T${minutes}${seconds}`;
  const time = Date.parse(`${local}${hours}:${rest}`);
  // Date.parse turns 30 February into a day in March.
  if (Number.isNaN(time) || isoSeconds(Date.parse(`${local}Z`)) !== `${local}Z`) {
    throw InputError.at(flag, `"${text}" is not a time that exists.`);
  }
  return time;
}

export function parsePoint({ until, before, backup }: { until?: string; before?: string; backup?: string }): Point {
  if (until !== undefined && before !== undefined) throw InputError.at("--before", "cannot be combined with --until.");
  const text = (until ?? before)?.trim();
  if (text === undefined) return { kind: backup === undefined ? "latest" : "backup" };
  const inclusive = until !== undefined;
  if (inclusive && text === "latest") return { kind: "latest" };
  const [gtid] =
    /^\d{1,10}-\d{1,10}-[1-9]\d{0,19}$/.test(text) && !/^\d{4}-\d\d-\d\d$/.test(text) ? parsePosition(text) : [];
  if (gtid) return { kind: "gtid", gtid, inclusive };
  return {
    kind: "time",
    before: isoSeconds(parseTime(inclusive ? "--until" : "--before", text) + (inclusive ? 1000 : 0)),
  };
}

export function describePoint(point: Point): string {
  if (point.kind === "time") return `just before ${point.before}`;
  if (point.kind === "gtid") return `${point.inclusive ? "" : "just before "}GTID ${formatPosition([point.gtid])}`;
  return point.kind === "latest" ? "the last archived transaction" : "the backup's own position";
}
