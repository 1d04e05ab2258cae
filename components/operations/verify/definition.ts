// Reads how a table is defined on one host.
import { sqlString } from "../../host/quote";
import type { TableName } from "./result";

export interface Column {
  name: string;
  /** Without its length, such as `varchar`. */
  type: string;
  nullable: boolean;
  characterSet: string;
  collation: string;
  /** `ROW START` and `ROW END` for the period of a system-versioned table. */
  expression: string;
  virtual: boolean;
}

export interface IndexPart {
  index: string;
  column: string;
  /** Whether the index is unique and can be read in the order of this column's whole values. */
  ordered: boolean;
  descending: boolean;
}

export interface Definition extends TableName {
  /** `BASE TABLE`, `SYSTEM VERSIONED`, `VIEW` or `SEQUENCE`. */
  type: string;
  engine: string;
  columns: Column[];
  indexParts: IndexPart[];
  /** Equal on hosts that define the table alike. */
  shape: string;
  /** Changes when the table is altered, renamed or made again. It compares only on one host. */
  changed: string;
}

export function definitionQuery({ database, table }: TableName): string {
  // With both names given, the server looks the table up as a file, and so tells `Shop` from `shop`.
  const where = `WHERE table_schema = ${sqlString(database)} AND table_name = ${sqlString(table)}`;
  return `SELECT 'table', table_type, engine, create_time FROM information_schema.tables ${where};
    SELECT 'column', column_name, data_type, is_nullable, character_set_name, collation_name, generation_expression,
      extra, column_type, column_default FROM information_schema.columns ${where} ORDER BY ordinal_position;
    SELECT 'index', index_name, column_name, non_unique, sub_part, index_type, ignored, collation
      FROM information_schema.statistics ${where} ORDER BY index_name <> 'PRIMARY', index_name, seq_in_index`;
}

/** Gives nothing if the host has no such table. */
export function parseDefinition({ database, table }: TableName, rows: string[][]): Definition | undefined {
  const tagged = (tag: string) => rows.filter(([first]) => first === tag).map((row) => row.slice(1));
  const [found] = tagged("table");
  if (!found) return undefined;
  const [type = "", engine = "", changed = ""] = found;
  const columns = tagged("column").map(
    ([name = "", type = "", nullable, characterSet = "", collation = "", expression = "", extra = ""]) => ({
      name,
      type,
      nullable: nullable === "YES",
      characterSet,
      collation,
      expression,
      virtual: extra.includes("VIRTUAL"),
    }),
  );
  const indexParts = tagged("index").map(([index = "", column = "", nonUnique, prefix, kind, ignored, direction]) => ({
    index,
    column,
    ordered: nonUnique === "0" && prefix === "NULL" && kind === "BTREE" && ignored === "NO",
    descending: direction === "D",
  }));
  const shape = JSON.stringify([type, engine, tagged("column"), tagged("index")]);
  return { database, table, type, engine, columns, indexParts, shape, changed };
}

export const hasSnapshots = ({ engine }: Definition) => engine === "InnoDB";

/** Such history holds each server's own transaction IDs. */
export const isVersionedByTransaction = ({ columns }: Definition) =>
  columns.some(({ expression, type }) => expression === "ROW START" && type === "bigint");

const STORING_ENGINES = ["InnoDB", "MyISAM", "Aria", "MEMORY", "CSV", "ARCHIVE", "ROCKSDB", "NULL"];

/** Why the table has no rows that should be equal, if so. A table that does not open has the engine NULL. */
export function whyNoRows({ type, engine }: Definition): string | undefined {
  if (type === "VIEW") return "a view has no rows of its own";
  if (type === "SEQUENCE") return "each server keeps its own state of a sequence";
  return STORING_ENGINES.includes(engine) ? undefined : `a ${engine} table keeps no rows of its own`;
}
