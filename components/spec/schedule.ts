// When backups run: an interval or a cron expression, as a line for cron and as the figures that size the volume.
import { CronExpressionParser } from "cron-parser";
import { messageOf } from "../core/errors";
import { DAY, HOUR, parseDuration } from "../core/units";

export interface Schedule {
  /** Five fields that both Debian's cron and cronie read. */
  cron: string;
  shortestSeconds: number;
  longestSeconds: number;
}

const NICKNAMES: Record<string, string> = {
  "@hourly": "0 * * * *",
  "@daily": "0 0 * * *",
  "@weekly": "0 0 * * 0",
  "@monthly": "0 0 1 * *",
};

// The parser also knows L, W, #, H and "5/10". cron does not, and would ignore the whole file.
const VALUE = "(?:\\d{1,2}|[a-z]{3})";
const ITEM = `(?:(?:\\*|${VALUE}-${VALUE})(?:/\\d{1,2})?|${VALUE})`;
const FIELD = new RegExp(`^${ITEM}(?:,${ITEM})*$`, "i");

/** Weekdays and leap years repeat after 28 years. */
const CALENDAR_DAYS = 28 * 365 + 7;

const divisors = (whole: number) => Array.from({ length: whole }, (_, n) => n + 1).filter((n) => whole % n === 0);

function cronOfInterval(text: string): string {
  const seconds = parseDuration(text);
  const step = (count: number) => (count === 1 ? "*" : `*/${count}`);
  if (seconds === 7 * DAY) return "0 0 * * 0";
  if (seconds === DAY) return "0 0 * * *";
  if (divisors(24).includes(seconds / HOUR)) return `0 ${step(seconds / HOUR)} * * *`;
  if (divisors(60).includes(seconds / 60)) return `${step(seconds / 60)} * * * *`;
  throw new Error(
    `cron cannot run something every ${text}. Use minutes that divide an hour, hours that divide a day, 1 day, ` +
      '1 week, or a cron expression such as "30 2 * * 1,4".',
  );
}

/** The seconds of the day at which an expression fires, and the days of the calendar on which it does. */
interface Runs {
  times: number[];
  days: number[];
}

/** A field that is a star, a star with a step, or one number. */
function plainField(field: string, size: number): number[] | undefined {
  const [, step = "1", single] = /^(?:\*(?:\/([1-9]\d?))?|(\d\d?))$/.exec(field) ?? ["", "0"];
  if (single !== undefined) return Number(single) < size ? [Number(single)] : undefined;
  return step === "0" ? undefined : Array.from({ length: Math.ceil(size / Number(step)) }, (_, n) => n * Number(step));
}

const expansions = new Map<string, Runs>();

/** Daily schedules, which nearly all are, do without the parser: its first use costs a tenth of `galerakit size`. */
function expand(cron: string): Runs {
  const [minuteField = "", hourField = ""] = cron.split(" ");
  const [minutes, hours] = [plainField(minuteField, 60), plainField(hourField, 24)];
  const runs =
    expansions.get(cron) ??
    (minutes && hours && cron.endsWith(" * * *") ? { times: timesOf(hours, minutes), days: [0, 1] } : expandAny(cron));
  expansions.set(cron, runs);
  return runs;
}

const timesOf = (hours: readonly number[], minutes: readonly number[]) =>
  hours.flatMap((hour) => minutes.map((minute) => hour * HOUR + minute * 60));

function expandAny(cron: string): Runs {
  const { minute, hour, dayOfMonth, month, dayOfWeek } = CronExpressionParser.parse(cron).fields;
  const times = timesOf(hour.values, minute.values);
  const has = (values: readonly (number | string)[], value: number) => values.includes(value);
  const [, , monthDays = "", , weekDays = ""] = cron.split(" ");
  if (cron.endsWith("* * *")) return { times, days: [0, 1] };
  // cron's own rule: if neither day field starts with a star, one of them is enough.
  const either = !monthDays.startsWith("*") && !weekDays.startsWith("*");
  const days = Array.from({ length: CALENDAR_DAYS + 366 }, (_, day) => day).filter((day) => {
    const date = new Date(day * DAY * 1000);
    const inMonth = has(dayOfMonth.values, date.getUTCDate());
    const inWeek = has(dayOfWeek.values, date.getUTCDay()) || has(dayOfWeek.values, date.getUTCDay() || 7);
    return has(month.values, date.getUTCMonth() + 1) && (either ? inMonth || inWeek : inMonth && inWeek);
  });
  return { times, days };
}

const gaps = (values: number[]) => values.slice(1).map((value, index) => value - (values[index] ?? 0));

/** Throws an Error that says how to write the value. */
export function parseSchedule(text: string): Schedule {
  const words = (NICKNAMES[text.trim().toLowerCase()] ?? text).trim().split(/\s+/);
  const cron = words.length <= 2 ? cronOfInterval(text.trim()) : words.join(" ").toLowerCase();
  const fields = cron.split(" ");
  const refuse = (why: string) =>
    new Error(`"${text}" is not a schedule: ${why}. Write an interval such as 4 hours, or cron's "30 2 * * *".`);
  if (fields.length !== 5) throw refuse("a cron expression has five fields");
  const odd = fields.find((field) => !FIELD.test(field));
  if (odd) throw refuse(`cron does not know "${odd}"`);
  let runs;
  try {
    runs = expand(cron);
  } catch (error) {
    throw refuse(messageOf(error).replace(/\.$/, ""));
  }
  if (runs.days.length < 2) throw refuse("no date matches it");
  const daySpan = (runs.times.at(-1) ?? 0) - (runs.times[0] ?? 0);
  const all = [...gaps(runs.times), ...new Set(gaps(runs.days).map((days) => days * DAY - daySpan))];
  return { cron, shortestSeconds: Math.min(...all), longestSeconds: Math.max(...all) };
}

/** An upper bound on the runs in any period of this length, both its ends included. It is exact for intervals. */
export function runsWithin({ cron, shortestSeconds }: Schedule, seconds: number): number {
  const { times, days } = expand(cron);
  const span = Math.floor(seconds / DAY) + 1;
  let busiest = span;
  if (!cron.endsWith("* * *") && span < CALENDAR_DAYS) {
    let first = 0;
    const counts = days.map((day, last) => {
      while ((days[first] ?? day) <= day - span) first++;
      return last - first + 1;
    });
    busiest = Math.max(...counts);
  }
  return Math.min(Math.floor(seconds / shortestSeconds) + 1, busiest * times.length);
}
