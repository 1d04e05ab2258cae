// Which tables a run compares, and on which replicas.
import { InputError } from "../../core/errors";
import { didYouMean } from "../../core/suggest";
import { OWN_DATABASE } from "../../mariadb/accounts/model";
import { tableFilters } from "../../resources/replica/filters";
import type { Filters } from "../../spec/replicas";
import type { TableName } from "./result";

const SERVER_DATABASES = ["mysql", "sys", "information_schema", "performance_schema"];

// The server shows a folder that is no database, such as lost+found, under a name with this prefix.
const isListed = (column: string) =>
  `BINARY ${column} NOT IN ('${SERVER_DATABASES.join("', '")}') AND ${column} NOT LIKE '#mysql50#%'`;

/** A row for each database, and one for each table. */
export const LIST_QUERY = `SELECT schema_name FROM information_schema.schemata WHERE ${isListed("schema_name")};
  SELECT table_schema, table_name FROM information_schema.tables WHERE ${isListed("table_schema")}`;

export const fullName = ({ database, table }: TableName) => `${database}.${table}`;

export function checkNames(names: string[]): void {
  for (const name of names) {
    if (!/^\P{Cc}+$/u.test(name)) throw InputError.at("tables", `${JSON.stringify(name)} is not a name.`);
    if (SERVER_DATABASES.includes(name.split(".")[0] ?? ""))
      throw InputError.at(
        name,
        "each server keeps its own system tables. Name a database of yours, or a table in one.",
      );
  }
}

/** `listed` holds the rows of LIST_QUERY from all hosts. A name may hold dots, so names are matched and never split. */
export function selectTables(listed: string[][], names: string[]): TableName[] {
  const unique = [...new Map(listed.map((row) => [row.join("\0"), row]))].sort(([a], [b]) => (a < b ? -1 : 1));
  const known = new Set(listed.map((row) => row.join(".")));
  const problems = names
    .filter((name) => !known.has(name))
    .map((name) => {
      const hint = didYouMean(name, [...known]) || " Write database or database.table.";
      return { key: name, message: `no host that answered has such a database or table.${hint}` };
    });
  if (problems.length > 0) throw new InputError(problems);
  return unique
    .flatMap(([, [database = "", table]]) => (table === undefined ? [] : [{ database, table }]))
    .filter((name) =>
      names.length === 0
        ? name.database !== OWN_DATABASE
        : names.includes(name.database) || names.includes(fullName(name)),
    );
}

function matchesPattern(pattern: string, name: string): boolean {
  const source = pattern.replace(/\\_|[^]/gu, (part) =>
    part === "%" ? ".*" : `\\u{${(part === "\\_" ? "_" : part).codePointAt(0)?.toString(16)}}`,
  );
  return new RegExp(`^${source}$`, "isu").test(name);
}

/** Whether a replica with these filters applies changes to the table. The rules are in the server's order. */
export function passesFilters(filters: Filters, table: TableName): boolean {
  const name = fullName(table);
  const rules = tableFilters(filters);
  const [wanted = [], patterns = []] = [rules.replicate_do_table, rules.replicate_wild_do_table];
  if (wanted.includes(name)) return true;
  if (rules.replicate_ignore_table?.includes(name)) return false;
  if (patterns.some((pattern) => matchesPattern(pattern, name))) return true;
  if (rules.replicate_wild_ignore_table?.some((pattern) => matchesPattern(pattern, name))) return false;
  return wanted.length + patterns.length === 0;
}
