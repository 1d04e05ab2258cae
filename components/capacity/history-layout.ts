// Finds the date column, the size column and its unit in a history file.
import type { CsvRow } from "../core/csv";
import { isDate, readDate } from "../core/dates";
import { InputError } from "../core/errors";
import { plainText, splitQuantity } from "../core/numbers";
import { bytesIn } from "../core/units";

export interface Layout {
  dateColumn: number;
  sizeColumn: number;
  /** A column that holds each row's unit. */
  unitColumn?: number;
  /** The unit that the header gives to bare numbers. */
  unit?: string;
  header?: CsvRow;
  /** The index of the first row of data. */
  firstRow: number;
}

const DATE_WORDS = ["date", "day", "time", "timestamp", "datetime", "datum", "week", "month", "fecha"];
const SIZE_WORDS = ["size", "größe", "groesse", "taille", "tamaño"];

function wordsOf(heading = ""): string[] {
  return (
    plainText(heading)
      .replace(/(?<=[a-z]{2})(?=[A-Z])/g, " ")
      .toLowerCase()
      .replace("size", " size ")
      .match(/\p{L}+/gu) ?? []
  );
}

function unitOf(heading?: string): string | undefined {
  return wordsOf(heading).findLast((word) => bytesIn(word) !== undefined);
}

const mentions = (heading: string | undefined, words: string[]) => wordsOf(heading).some((w) => words.includes(w));

function isSize(cell: string): boolean {
  const unit = splitQuantity(cell)?.rest;
  return unit === "" || bytesIn(unit ?? "") !== undefined;
}

function columnsWhere(row: CsvRow, test: (cell: string, column: number) => boolean): number[] {
  return row.cells.flatMap((cell, column) => (test(cell, column) ? [column] : []));
}

function isHeader({ cells }: CsvRow): boolean {
  const dateColumn = cells.findIndex((cell) => mentions(cell, DATE_WORDS));
  const namesSize = (cell: string) => !isSize(cell) && (mentions(cell, SIZE_WORDS) || unitOf(cell) !== undefined);
  return dateColumn >= 0 && cells.some((cell, column) => column !== dateColumn && namesSize(cell));
}

function isData(row: CsvRow): boolean {
  const dates = columnsWhere(row, (cell) => isDate(readDate(cell)));
  return dates.some((date) => row.cells.some((cell, column) => column !== date && isSize(cell)));
}

/** Applies each test in turn, and keeps its result unless it leaves nothing. */
function narrow(columns: number[], ...tests: ((column: number) => boolean)[]): number[] {
  return tests.reduce((left, test) => (left.some(test) ? left.filter(test) : left), columns);
}

export function findLayout(rows: CsvRow[], label: string): Layout {
  const top = rows.slice(0, 100);
  const dataIndex = top.findIndex(isData);
  const sample = top[dataIndex];
  if (!sample) throw InputError.at(label, "has no row with a date and a size, such as 2026-03-04,1177 MB.");
  // Rows between a recognised header and the first good row are data too, so that their faults are reported.
  const named = top.slice(0, dataIndex).findLastIndex(isHeader);
  const above = top[dataIndex - 1];
  const isFaultyData = named < 0 && above?.cells.some(isSize);
  const afterHeader = named >= 0 ? named + 1 : dataIndex - (isFaultyData ? 1 : 0);
  const candidate = top[afterHeader - 1];
  // Some tables give their units in a row of their own, under the header.
  const second = top[afterHeader];
  const units = second?.cells.some(unitOf) && !second.cells.some((cell) => /\d/.test(cell)) ? second : undefined;
  const firstRow = afterHeader + (units ? 1 : 0);
  const header = candidate && candidate.cells.filter(Boolean).length > 1 ? candidate : undefined;
  const heading = (column: number) => `${header?.cells[column] ?? ""} ${units?.cells[column] ?? ""}`;
  const cell = (column: number) => sample.cells[column] ?? "";

  const [dateColumn = 0] = narrow(
    columnsWhere(sample, (text) => isDate(readDate(text))),
    (column) => !isSize(cell(column)),
    (column) => mentions(heading(column), DATE_WORDS),
  );
  const sizeColumns = narrow(
    columnsWhere(sample, (text, column) => column !== dateColumn && isSize(text)),
    (column) => mentions(heading(column), SIZE_WORDS) || unitOf(heading(column)) !== undefined,
    (column) => splitQuantity(cell(column))?.rest !== "" || unitOf(heading(column)) !== undefined,
    (column) => wordsOf(heading(column)).every((word) => SIZE_WORDS.includes(word) || bytesIn(word)),
    (column) => mentions(heading(column), ["database", "db"]),
  );
  const [sizeColumn] = sizeColumns;
  if (sizeColumn === undefined || sizeColumns.length > 1) {
    const message = 'it is unclear which column holds the database\'s size. Head that one "size" or "size (MB)".';
    throw InputError.at(`${label}:${sample.line}`, message);
  }
  const [unitColumn] = columnsWhere(sample, (text, column) => column === sizeColumn + 1 && !!bytesIn(text));
  return { dateColumn, sizeColumn, unitColumn, unit: unitOf(heading(sizeColumn)), header, firstRow };
}
