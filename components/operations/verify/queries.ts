// The SQL that cuts a table into key ranges and sums up the rows of one.
import { sqlIdentifier, sqlString } from "../../host/quote";
import { isVersionedByTransaction, type Column, type Definition } from "./definition";
import type { KeyRange } from "./result";

export interface Key {
  index: string;
  columns: Column[];
}

/** Like KeyRange, with the values as `boundaryQuery` gives them. */
export type Range = Omit<KeyRange, "columns">;

const NUMBER = /^((tiny|small|medium|big)?int|decimal)$/;
const PRINTABLE = /^(date|time|datetime|timestamp|uuid|inet4|inet6)$/;
const TEXT = /^(var)?char$/;
const BYTES = /^(var)?binary$/;

const isPeriod = ({ expression }: Column) => expression === "ROW START" || expression === "ROW END";
const isString = ({ type }: Column) => TEXT.test(type) || BYTES.test(type);

/** The leading columns of a unique index that a range can be written for. ENUM, for one, sorts unlike it compares. */
export function keyOf({ columns, indexParts }: Definition): Key | undefined {
  for (const index of new Set(indexParts.map((part) => part.index))) {
    const parts = indexParts.filter((part) => part.index === index);
    const usable: Column[] = [];
    for (const { column: name, ordered, descending } of parts) {
      const column = columns.find((candidate) => candidate.name === name);
      if (!column || !ordered || descending !== parts[0]?.descending) break;
      if (column.nullable || column.virtual || isPeriod(column)) break;
      if (!NUMBER.test(column.type) && !PRINTABLE.test(column.type) && !isString(column)) break;
      usable.push(column);
    }
    if (usable.length > 0) return { index, columns: usable };
  }
  return undefined;
}

function literal({ type, characterSet, collation }: Column, value: string): string {
  if (TEXT.test(type)) return `_${characterSet} x'${value}' COLLATE ${sqlIdentifier(collation)}`;
  if (BYTES.test(type)) return `x'${value}'`;
  return NUMBER.test(type) ? value : sqlString(value);
}

/** Spelled out column by column, because the server uses no index for `(a, b) > (1, 2)`. */
function compared([column, ...columns]: Column[], [value = "", ...values]: string[], operator: ">" | "<="): string {
  if (!column) return "TRUE";
  const [name, bound] = [sqlIdentifier(column.name), literal(column, value)];
  if (columns.length === 0) return `${name} ${operator} ${bound}`;
  return `(${name} ${operator[0]} ${bound} OR ${name} = ${bound} AND ${compared(columns, values, operator)})`;
}

const hasHistory = (definition: Definition) =>
  definition.type === "SYSTEM VERSIONED" && !isVersionedByTransaction(definition);

function rowsIn(definition: Definition, { after, upTo }: Range): string {
  const name = `${sqlIdentifier(definition.database)}.${sqlIdentifier(definition.table)}`;
  const source = `FROM ${name}${hasHistory(definition) ? " FOR SYSTEM_TIME ALL" : ""}`;
  const key = keyOf(definition);
  if (!key) return source;
  const bounds = [after && compared(key.columns, after, ">"), upTo && compared(key.columns, upTo, "<=")];
  return `${source} FORCE INDEX (${sqlIdentifier(key.index)}) WHERE ${bounds.filter(Boolean).join(" AND ") || "TRUE"}`;
}

/** The key of the range's row number `count`, if it has that many. The first value only keeps the line from being empty. */
export function boundaryQuery(definition: Definition, { columns }: Key, range: Range, count: number): string {
  const values = columns.map((column) => `${isString(column) ? "HEX" : "CONCAT"}(${sqlIdentifier(column.name)})`);
  const order = columns.map(({ name }) => sqlIdentifier(name));
  return `SELECT 1, ${values.join(", ")} ${rowsIn(definition, range)} ORDER BY ${order.join(", ")} LIMIT ${count - 1}, 1`;
}

/** ASCII without a comma that tells any two values apart, whatever the collation. It is short even for a BLOB. */
function exactly(column: Column): string {
  const name = sqlIdentifier(column.name);
  // The server prints a FLOAT with fewer digits than it holds.
  if (/^(float|double)$/.test(column.type)) return `CAST(${name} AS DOUBLE)`;
  if (/^(enum|set|bit|year)$/.test(column.type)) return `${name} + 0`;
  if (NUMBER.test(column.type) || PRINTABLE.test(column.type)) return name;
  return `${isString(column) ? "HEX" : "MD5"}(${name})`;
}

function historyValues({ columns }: Definition): string[] {
  const period = (expression: string, implicit: string) =>
    sqlIdentifier(columns.find((column) => column.expression === expression)?.name ?? implicit);
  // A current row ends in 2038 or in 2106, depending on the server's version.
  return [period("ROW START", "row_start"), `LEAST(${period("ROW END", "row_end")}, TIMESTAMP'2038-01-19 00:00:00')`];
}

/** The number of rows and the sum of their hashes. Unlike XOR, a sum does not lose rows that occur twice. */
export function digestQuery(definition: Definition, range: Range): string {
  // A virtual column is not stored, and may depend on the time or the server.
  const stored = definition.columns.filter((column) => !column.virtual && !isPeriod(column));
  const values = [...stored.map(exactly), ...(hasHistory(definition) ? historyValues(definition) : [])];
  const row = `CONCAT_WS(',', '', ${values.map((value) => `IFNULL(CONCAT(${value}), 'N')`).join(", ") || "''"})`;
  return `SELECT COUNT(*), SUM(CAST(CONV(LEFT(MD5(${row}), 16), 16, 10) AS UNSIGNED)) ${rowsIn(definition, range)}`;
}

function readable({ type, characterSet }: Column, value: string): string {
  if (!TEXT.test(type) && !BYTES.test(type)) return NUMBER.test(type) ? value : sqlString(value);
  const text = Buffer.from(value, "hex").toString();
  const isPlain = /^utf8/.test(characterSet) ? !/\p{Cc}/u.test(text) : TEXT.test(type) && /^[ -~]*$/.test(text);
  return isPlain ? sqlString(text) : `x'${value}'`;
}

/** The range with its values as SQL that a person can read. */
export function describeRange({ columns }: Key, { after, upTo }: Range): KeyRange {
  const shown = (values?: string[]) => values && columns.map((column, at) => readable(column, values[at] ?? ""));
  return { columns: columns.map(({ name }) => name), after: shown(after), upTo: shown(upTo) };
}
