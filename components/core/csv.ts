// Splits a CSV file into rows, whichever separator the program that saved it chose.
import { parse } from "csv-parse/sync";
import { InputError, messageOf } from "./errors";

export interface CsvRow {
  line: number;
  cells: string[];
}

export interface Csv {
  delimiter: string;
  /** Without empty rows and `#` comments. */
  rows: CsvRow[];
}

/** A comma comes last, because it is also a decimal mark in files that use one of the others. */
const DELIMITERS = ["\t", ";", "|", ","];
const SEPARATOR_HINT = /^"?sep=(.)"?[^\S\r\n]*$/im;

function detectDelimiter(text: string): string {
  const head = text.slice(0, 20_000);
  const hinted = SEPARATOR_HINT.exec(head)?.[1];
  if (hinted) return hinted;
  const lines = head
    .replace(/"[^"]*"/g, "0")
    .split(/[\r\n]+/)
    .map((line) => line.trim())
    .filter((line) => /\d/.test(line) && !line.startsWith("#"));
  const counts = DELIMITERS.map((delimiter) => lines.filter((line) => line.includes(delimiter)).length);
  return DELIMITERS[counts.findIndex((count) => count >= 0.6 * Math.max(1, ...counts))] ?? ",";
}

function lineBreaksIn(cell: string): number {
  return cell.includes("\n") ? cell.split("\n").length - 1 : 0;
}

export function parseCsv(input: string, label: string, maxRows: number): Csv {
  const text = input.replace(/\r\n?/g, "\n");
  let lineCount = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) lineCount++;
  if (lineCount > maxRows) throw InputError.at(label, `has more than the limit of ${maxRows} rows. Keep one a day.`);

  const delimiter = detectDelimiter(text);
  // The parser is slow on rows of unequal length, and a file without quotes does not need it.
  const records = text.includes('"')
    ? parseQuoted(text, delimiter, label)
    : text.split("\n").map((line) => line.split(delimiter));
  const rows: CsvRow[] = [];
  let line = 1;
  for (const record of records) {
    const cells = record.map((cell) => cell.trim());
    if (cells.some(Boolean) && !/^(#|sep=)/i.test(cells[0] ?? "")) rows.push({ line, cells });
    line += record.reduce((count, cell) => count + lineBreaksIn(cell), 1);
  }
  return { delimiter, rows };
}

function parseQuoted(text: string, delimiter: string, label: string): string[][] {
  try {
    const ltrim = delimiter !== "\t";
    return parse(text, { delimiter, record_delimiter: "\n", relax_column_count: true, relax_quotes: true, ltrim });
  } catch (error) {
    throw InputError.at(label, `is not valid CSV. ${messageOf(error)}`);
  }
}
