// Reads a history of dated database sizes, as a person or a spreadsheet saved it.
import { parseCsv, type CsvRow } from "../core/csv";
import { DATE_ORDERS, formatDate, isDate, readDate, type DateOrder, type DateReadings } from "../core/dates";
import { InputError, messageOf, warningAt, type Problem } from "../core/errors";
import { isAmbiguous, markShownBy, quoted, splitQuantity, type DecimalMark } from "../core/numbers";
import { decodeText } from "../core/text";
import { MiB, parseSize } from "../core/units";
import { findLayout, type Layout } from "./history-layout";
import { median } from "./statistics";

export const HISTORY_KEY = "capacity.growth.history";
export const HISTORY_LIMITS = { bytes: 32 * MiB, rows: 500_000 };

export interface Sample {
  /** Seconds since 1970. */
  time: number;
  bytes: number;
}

export interface History {
  /** In order of time, one for each moment. */
  samples: Sample[];
  warnings: Problem[];
  /** How the file is written, so that a row can be added in the same way. */
  form: { layout: Layout; delimiter: string; decimalMark: DecimalMark };
}

export interface HistoryHints {
  dateOrder?: DateOrder;
  decimalMark?: DecimalMark;
  /** Roughly how large the database is, which tells 1,177 MB from 1.177 MB. */
  databaseSize?: number;
}

interface Entry {
  place: string;
  dateText: string;
  date: DateReadings;
  /** With its unit, wherever the file gave it. */
  sizeText: string;
  amount: string;
}

const NO_VALUE = /^(|-+|#?n\/?a|null|none|nan)$/i;
const SUMMARY = /^(total|sum|average|grand total)\b/i;

function refuse(place: string, message: string): never {
  throw new InputError([{ place, key: HISTORY_KEY, message }]);
}

function entryOf({ line, cells }: CsvRow, layout: Layout, width: number, label: string): Entry | "gap" | undefined {
  const place = `${label}:${line}`;
  const [dateText = "", cell = ""] = [cells[layout.dateColumn], cells[layout.sizeColumn]];
  const date = readDate(dateText);
  if (!isDate(date)) {
    const isHeader = dateText.toLowerCase() === layout.header?.cells[layout.dateColumn]?.toLowerCase();
    const isNote = cell === "" && /^\p{L}{3}/u.test(cells.find(Boolean) ?? "");
    if (isHeader || isNote || SUMMARY.test(cells.find(Boolean) ?? "")) return undefined;
    refuse(place, `${quoted(dateText)} is not a date. Write one such as 2026-03-04.`);
  }
  if (NO_VALUE.test(cell)) return "gap";
  if (cells.slice(width).some((extra) => /^\d/.test(extra))) {
    refuse(place, "the row has more cells than the others. Put a number that holds a comma in quotes.");
  }
  const { amount = "", rest } = splitQuantity(cell) ?? {};
  const unit = cells[layout.unitColumn ?? -1] || layout.unit;
  if (rest === "" && !unit) {
    refuse(place, `${amount} has no unit. Write one in each row, or in the header: "size (MB)" or "bytes".`);
  }
  return { place, dateText, date, amount, sizeText: rest === "" ? `${cell} ${unit}` : cell };
}

function settleDateOrder(entries: Entry[], given?: DateOrder): DateOrder | undefined {
  const unclear = entries.find(({ date }) => Math.abs((date["day-first"] ?? NaN) - (date["month-first"] ?? NaN)) > 0);
  if (given || !unclear) return given;
  const [dayFirst, monthFirst] = DATE_ORDERS.map((order) =>
    entries.find(({ date }) => DATE_ORDERS.every((other) => (date[other] !== undefined) === (other === order))),
  );
  if (!dayFirst !== !monthFirst) return dayFirst ? "day-first" : "month-first";
  const meanings = DATE_ORDERS.map((order) => formatDate(unclear.date[order] ?? 0)).join(" or ");
  const why = dayFirst ? `the file has both ${dayFirst.dateText} and ${monthFirst?.dateText}` : "no row shows which";
  const fix = "Set capacity.growth.dateOrder to day-first or month-first, or write dates like 2026-03-04.";
  return refuse(unclear.place, `${unclear.dateText} is ambiguous: it may be ${meanings}, and ${why}. ${fix}`);
}

function sizeOf({ place, sizeText }: Entry, mark?: DecimalMark): number {
  try {
    return parseSize(sizeText, mark);
  } catch (error) {
    return refuse(place, messageOf(error));
  }
}

function settleDecimalMark(entries: Entry[], delimiter: string, hints: HistoryHints): DecimalMark {
  if (hints.decimalMark) return hints.decimalMark;
  const shown = new Set(entries.map(({ amount }) => markShownBy(amount)).filter((mark) => mark !== undefined));
  const unclear = entries.filter(({ amount }) => isAmbiguous(amount));
  const [first] = unclear;
  if (!first || shown.size === 1) return [...shown][0] ?? ".";

  // The two readings are a thousand times apart, so at most one is near the sizes that are beyond doubt.
  const certain = entries.filter(({ amount }) => !isAmbiguous(amount)).map((entry) => sizeOf(entry));
  const usual = certain.length > 0 ? median(certain) : (hints.databaseSize ?? 0);
  const isNear = (mark: DecimalMark) =>
    Math.abs(Math.log10(median(unclear.map((entry) => sizeOf(entry, mark))) / usual)) < 1.3;
  const usesPoint = unclear.every(({ amount }) => amount.includes("."));
  const isUniform = usesPoint || unclear.every(({ amount }) => amount.includes(","));
  const near = isUniform ? ([".", ","] as const).find(isNear) : undefined;
  if (near) return near;
  if (usesPoint && delimiter !== ";" && shown.size === 0) return ".";
  const meanings = `${first.amount.replace(/[.,]/, "")} or ${first.amount.replace(",", ".")}`;
  const fix = 'Set capacity.growth.decimalMark to "." or ",".';
  return refuse(first.place, `${first.amount} is ambiguous: it may mean ${meanings}, and no row shows which. ${fix}`);
}

function inOrder(samples: Sample[]): Sample[] {
  samples.sort((a, b) => a.time - b.time || a.bytes - b.bytes);
  // Of several sizes for one moment the largest counts, whatever the order of the rows.
  return samples.filter((sample, index) => samples[index + 1]?.time !== sample.time);
}

export function parseHistory(bytes: Buffer, label: string, hints: HistoryHints = {}): History {
  const { delimiter, rows } = parseCsv(decodeText(bytes).text, label, HISTORY_LIMITS.rows);
  const layout = findLayout(rows, label);
  const width = (layout.header ?? rows[layout.firstRow])?.cells.length ?? 0;
  const entries: Entry[] = [];
  const gaps: number[] = [];
  for (const row of rows.slice(layout.firstRow)) {
    const entry = entryOf(row, layout, width, label);
    if (entry === "gap") gaps.push(row.line);
    else if (entry) entries.push(entry);
  }
  const order = settleDateOrder(entries, hints.dateOrder) ?? "day-first";
  const decimalMark = settleDecimalMark(entries, delimiter, hints);
  const samples = entries.map((entry) => ({
    time: entry.date[order] ?? entry.date["day-first"] ?? entry.date["month-first"] ?? 0,
    bytes: sizeOf(entry, decimalMark),
  }));
  const message = `rows without a size are left out: ${gaps.length} of ${gaps.length + entries.length}.`;
  const warnings = gaps.length > 0 ? [{ place: `${label}:${gaps[0]}`, ...warningAt(HISTORY_KEY, message) }] : [];
  return { samples: inOrder(samples), warnings, form: { layout, delimiter, decimalMark } };
}
