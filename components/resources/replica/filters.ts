// What a connection leaves out, as the server's variables.
import type { Filters } from "../../spec/replicas";

export const isPattern = (table: string) => table.includes("%");

/** In a pattern the server reads `_` as any one character, but in most names it is just a letter. */
const escapeUnderscores = (pattern: string) => pattern.replaceAll("_", "\\_");

/**
 * The server's variables for a connection's database and table filters. Databases become table patterns, because
 * `replicate_do_db` goes by a statement's default database, and so silently drops `ALTER TABLE shop.t` run from another.
 */
export function tableFilters({ databases, ignoreDatabases, tables, ignoreTables }: Filters): Record<string, string[]> {
  const exact = (names: string[]) => names.filter((name) => !isPattern(name));
  const patterns = (whole: string[], names: string[]) =>
    [...whole.map((database) => `${database}.%`), ...names.filter(isPattern)].map(escapeUnderscores);
  return {
    replicate_do_table: exact(tables),
    replicate_ignore_table: exact(ignoreTables),
    replicate_wild_do_table: patterns(databases, tables),
    replicate_wild_ignore_table: patterns(ignoreDatabases, ignoreTables),
  };
}

export function hasTableFilters(filters: Filters): boolean {
  return Object.values(tableFilters(filters)).some((names) => names.length > 0);
}

export function hasFilters(filters: Filters): boolean {
  return Object.values(filters).some((entries) => entries.length > 0);
}
