// Sizes, durations, rates and percentages. Every parser throws an Error that says how to write the value.
import { counted, formatNumber, parseNumber, plainText, quoted, splitQuantity, type DecimalMark } from "./numbers";

export const KiB = 1024;
export const MiB = 1024 * KiB;
export const GiB = 1024 * MiB;
export const TiB = 1024 * GiB;
export const MB = 1e6;
export const GB = 1e9;
export const MINUTE = 60;
export const HOUR = 3600;
export const DAY = 24 * HOUR;
export const WEEK = 7 * DAY;
export const YEAR = 365 * DAY;
export const MONTH = YEAR / 12;

/** Sums of sizes up to this one stay exact in a JavaScript number. */
export const LARGEST_SIZE = 1024 * TiB;

function spellings(units: [string, number][]): Map<string, number> {
  return new Map(units.flatMap(([names, factor]) => names.split(" ").map((name) => [name, factor] as const)));
}

// A bare M or G is binary, as in MariaDB and LVM.
const BYTES = spellings([
  ["b byte", 1],
  ["kb kbyte kilobyte", 1e3],
  ["mb mbyte megabyte", MB],
  ["gb gbyte gigabyte", GB],
  ["tb tbyte terabyte", 1e12],
  ["pb petabyte", 1e15],
  ["k ki kib kibibyte", KiB],
  ["m mi mib mebibyte", MiB],
  ["g gi gib gibibyte", GiB],
  ["t ti tib tebibyte", TiB],
  ["p pi pib pebibyte", 1024 * TiB],
]);

const SECONDS = spellings([
  ["s sec second", 1],
  ["min minute", MINUTE],
  ["h hr hour", HOUR],
  ["d day", DAY],
  ["w wk week", WEEK],
  ["mo month", MONTH],
  ["quarter", 3 * MONTH],
  ["y yr year", YEAR],
]);

const PERIODS = spellings([
  ["hourly", HOUR],
  ["daily", DAY],
  ["weekly", WEEK],
  ["monthly", MONTH],
  ["quarterly", 3 * MONTH],
  ["yearly annually", YEAR],
]);

function lookUp(units: Map<string, number>, word: string): number | undefined {
  const name = word.toLowerCase();
  // Only words have a plural: "ms" is not several "m".
  return units.get(name) ?? (name.length > 2 && name.endsWith("s") ? units.get(name.slice(0, -1)) : undefined);
}

/** The bytes in one `unit`, such as "MB" or "gibibytes". */
export function bytesIn(unit: string): number | undefined {
  return lookUp(BYTES, unit);
}

function notNegative(text: string, amount: string, mark?: DecimalMark): number {
  if (amount.startsWith("-")) throw new Error(`${quoted(text)} is negative. Write zero or more.`);
  return parseNumber(amount, mark);
}

/** Bytes. */
export function parseSize(text: string, mark?: DecimalMark): number {
  const quantity = splitQuantity(text);
  if (quantity?.rest === "") {
    throw new Error(`${quantity.amount} has no unit. Write one, such as ${quantity.amount} MB or 20 GiB.`);
  }
  const factor = quantity && bytesIn(quantity.rest);
  if (!factor) throw new Error(`${quoted(text)} is not a size. Write a number and a unit, such as 500 MB or 20 GiB.`);
  const bytes = Math.round(notNegative(text, quantity.amount, mark) * factor);
  if (bytes > LARGEST_SIZE)
    throw new Error(`${quoted(text)} is above the limit of 1 PiB. Check the number and its unit.`);
  return bytes;
}

/** Seconds, from "3 days", "1h30min" or "weekly". A year has 365 days, and a month is a twelfth of it. */
export function parseDuration(text: string): number {
  const period = PERIODS.get(plainText(text).toLowerCase());
  if (period) return period;
  let seconds = 0;
  for (const term of plainText(text).split(/(?<=[a-z]{2}|[a-df-z]),?\s*(?=\d)/i)) {
    const { amount = "", rest } = splitQuantity(term) ?? {};
    if (rest === "") throw new Error(`${amount} has no unit. Write one, such as ${amount} hours or ${amount} days.`);
    if (rest?.toLowerCase() === "m") {
      throw new Error(`${quoted(text)} is ambiguous. Write ${amount} minutes or ${amount} months.`);
    }
    const factor = lookUp(SECONDS, rest ?? "");
    if (!factor)
      throw new Error(`${quoted(text)} is not a duration. Write a number and a unit, such as 4 hours or 3 days.`);
    seconds += notNegative(text, amount) * factor;
  }
  if (seconds > 100 * YEAR) throw new Error(`${quoted(text)} is above the limit of 100 years.`);
  return Math.round(seconds * 1000) / 1000;
}

/** A fraction: "20%" is 0.2. */
export function parsePercent(text: string): number {
  const quantity = splitQuantity(text);
  if (!quantity || !/^(%|per ?cent)$/i.test(quantity.rest)) {
    throw new Error(`${quoted(text)} is not a percentage. Write it with its sign, such as 20%.`);
  }
  return notNegative(text, quantity.amount) / 100;
}

/** Splits "562 MB/hour", "5% per month" or "2 GB weekly" into what accrues and the seconds that this takes. */
export function splitRate(text: string): { amount: string; seconds: number } {
  const [, amount, period] =
    /^(.*?\S)(?:\s*\/\s*|\s+(?:per(?! ?cent)|an?|every|each)\s+|\s+(?=[a-z]+ly$))(.+)$/i.exec(plainText(text)) ?? [];
  if (amount === undefined || period === undefined) {
    throw new Error(`${quoted(text)} is not a rate. Say in what time it accrues, such as 500 MB/hour or 2 GB/month.`);
  }
  const seconds = lookUp(SECONDS, period) ?? parseDuration(/^\d|ly$/i.test(period) ? period : `1 ${period}`);
  if (seconds === 0) throw new Error(`${quoted(text)} is a rate over no time. Write one such as 500 MB/hour.`);
  return { amount, seconds };
}

/** Bytes per second. */
export function parseRate(text: string): number {
  const { amount, seconds } = splitRate(text);
  return parseSize(amount) / seconds;
}

/** Takes the largest unit of which there are at least `least`. */
function scaled(bytes: number, step: number, units: string[], least = 1): string {
  const power = units.findLastIndex((_, index) => index === 0 || Math.abs(bytes) >= least * step ** index);
  const value = bytes / step ** power;
  return `${Number(value.toFixed(power === 0 ? 0 : Math.abs(value) < 10 ? 2 : 1))} ${units[power]}`;
}

/** In binary units. It stops at GiB, in which volumes are planned, so that a table's rows compare at a glance. */
export function formatSize(bytes: number): string {
  return scaled(bytes, 1024, ["B", "KiB", "MiB", "GiB"]);
}

/** In decimal units, as backups and growth are usually quoted: 1177 MB, 83.1 GB. */
export function formatDecimalSize(bytes: number): string {
  return scaled(bytes, 1000, ["B", "kB", "MB", "GB", "TB"], 10);
}

const DURATION_NAMES = { year: YEAR, month: MONTH, day: DAY, hour: HOUR, minute: MINUTE, second: 1 };

/** "3 days" or "90 minutes" where a unit fits exactly, else to one decimal in the largest unit. */
export function formatDuration(seconds: number): string {
  const units = Object.entries(DURATION_NAMES).filter(([, length]) => seconds >= length);
  const exact = units.find(([, length]) => seconds % length === 0 && seconds / length < 121);
  const [name, length] = exact ?? units[0] ?? ["second", 1];
  return counted(seconds / length, name);
}

export function formatRate(bytesPerSecond: number, per: keyof typeof DURATION_NAMES = "hour"): string {
  return `${formatDecimalSize(bytesPerSecond * DURATION_NAMES[per])}/${per}`;
}

export function formatPercent(fraction: number): string {
  return `${formatNumber(fraction * 100, 1)}%`;
}
