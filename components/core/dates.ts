// Dates as people and spreadsheets write them. A date is seconds since 1970 in UTC, whatever this machine's zone.
import { plainText, quoted } from "./numbers";
import { DAY, HOUR, MINUTE } from "./units";

export const DATE_ORDERS = ["day-first", "month-first"] as const;
export type DateOrder = (typeof DATE_ORDERS)[number];

/** What a text means in each order. It is ambiguous if the two differ, and no date if it has neither. */
export type DateReadings = Partial<Record<DateOrder, number>>;

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/;
const TIME =
  /(?:t|,? +(?:at )?)(\d\d?):(\d\d)(?::(\d\d)(?:[.,]\d+)?)? ?([ap]m)? ?(?:z|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?)?(?: utc)?$/;
/** Only days that every month has, because `Date.parse` takes 30 February for a day in March. */
const ISO_IN_UTC = /^[1-9]\d{3}-\d\d-(?:[01]\d|2[0-8])(?:T\d\d:\d\d:\d\d(?:\.\d{3})?Z)?$/;
const SPREADSHEET_EPOCH = Date.UTC(1899, 11, 30) / 1000;

function calendarDay(year = "", month = "", day = ""): number | undefined {
  if (!/^(\d\d){1,2}$/.test(year) || !/^\d\d?$/.test(day)) return undefined;
  const fullYear = year.length === 2 ? Number(year) + (Number(year) < 70 ? 2000 : 1900) : Number(year);
  const named = () => (month.length < 3 ? -1 : MONTHS.findIndex((name) => name.startsWith(month)));
  const index = /^\d\d?$/.test(month) ? Number(month) - 1 : named();
  const date = new Date(Date.UTC(fullYear, index, Number(day)));
  return fullYear >= 1000 && index >= 0 && date.getUTCMonth() === index ? date.getTime() / 1000 : undefined;
}

/** 20260304, a spreadsheet's day number, or Unix time in seconds or milliseconds. */
function numericDate(text: string): number | undefined {
  if (/^\d{8}$/.test(text)) return calendarDay(text.slice(0, 4), text.slice(4, 6), text.slice(6));
  if (/^[3-6]\d{4}(\.\d+)?$/.test(text)) return SPREADSHEET_EPOCH + Math.round(Number(text) * DAY);
  return /^[12]\d{9}(\d{3})?$/.test(text) ? Number(text.slice(0, 10)) : undefined;
}

function dayReadings(text: string): [dayFirst?: number, monthFirst?: number] {
  const only = (day?: number): [number?, number?] => [day, day];
  if (/^\d+(\.\d+)?$/.test(text)) return only(numericDate(text));
  const fields = text.replace(/(?<=\d)(st|nd|rd|th)\b( of)?|\.$/g, "").split(/[-/., ]+/);
  const [first = "", second = "", third] = fields;
  if (fields.length > 3) return [];
  if (/^\d{4}$/.test(first)) return only(calendarDay(first, second, third ?? "1"));
  if (third === undefined) return only(second.length === 4 ? calendarDay(second, first, "1") : undefined);
  if (/^[a-z]/.test(first)) return only(calendarDay(third, first, second));
  if (/^[a-z]/.test(second)) return only(calendarDay(third, second, first));
  const [dayFirst, monthFirst] = [calendarDay(third, second, first), calendarDay(third, first, second)];
  // Countries that write dates with points put the day first.
  return text.includes(".") && dayFirst !== undefined ? [dayFirst, undefined] : [dayFirst, monthFirst];
}

function secondsIntoDay([, hours, minutes, seconds = "0", half, sign, zoneHours = "0", zoneMinutes = "0"]: string[]) {
  if (Number(hours) > (half ? 12 : 24) || Number(minutes) > 59 || Number(seconds) > 60) return undefined;
  const hour = half ? (Number(hours) % 12) + (half === "pm" ? 12 : 0) : Number(hours);
  const zone = (Number(zoneHours) * HOUR + Number(zoneMinutes) * MINUTE) * (sign === "-" ? -1 : 1);
  return hour * HOUR + Number(minutes) * MINUTE + Number(seconds) - zone;
}

export function readDate(input: string): DateReadings {
  if (input.length > 60) return {};
  // Long histories are written by programs, nearly always in this form.
  const quick = ISO_IN_UTC.test(input) ? Date.parse(input) / 1000 : NaN;
  if (!Number.isNaN(quick)) return { "day-first": Math.floor(quick), "month-first": Math.floor(quick) };
  const text = plainText(input).toLowerCase().replace(/\s+/g, " ").replace(WEEKDAY, "");
  const time = TIME.exec(text);
  const offset = time ? secondsIntoDay(time) : 0;
  const [dayFirst, monthFirst] = dayReadings(time ? text.slice(0, time.index) : text);
  const at = (day?: number) => (day === undefined || offset === undefined ? undefined : day + offset);
  return { "day-first": at(dayFirst), "month-first": at(monthFirst) };
}

export function isDate(readings: DateReadings): boolean {
  return readings["day-first"] !== undefined || readings["month-first"] !== undefined;
}

export function formatDate(seconds: number): string {
  return new Date(seconds * 1000).toISOString().slice(0, 10);
}

/** Reads a date that stands alone, with nothing to settle an ambiguous one. */
export function parseDate(text: string): number {
  const dates = [...new Set(Object.values(readDate(text)))].filter((date) => date !== undefined);
  if (dates[0] === undefined) throw new Error(`${quoted(text)} is not a date. Write one such as "2026-03-04".`);
  if (dates.length > 1) throw new Error(`${quoted(text)} is ambiguous. Write ${dates.map(formatDate).join(" or ")}.`);
  return dates[0];
}
