// The many ways to write one setting's name.
import { definitionOf, entryOf } from "./variable-table";

/** Second names of one variable, with the name that galerakit goes by. */
const ALIASES: Record<string, string> = {
  binlog_space_limit: "max_binlog_total_size",
  log_slow_min_examined_row_limit: "min_examined_row_limit",
  log_slow_query: "slow_query_log",
  log_slow_query_file: "slow_query_log_file",
  log_slow_query_time: "long_query_time",
  slave_parallel_workers: "slave_parallel_threads",
  table_cache: "table_open_cache",
  tmp_memory_table_size: "tmp_table_size",
};

/** Options that add up over several lines. For all others the last line wins. A filter may name its connection. */
const REPEATABLE =
  /^(binlog_(do|ignore)_db|(\w+\.)?replicate_((wild_)?(do|ignore)_(db|table)|rewrite_db)|plugin_load_add|ignore_db_dirs|performance_schema_instrument)$/;

export interface Name {
  /** Lower case with underscores, without a prefix that only modifies it. */
  name: string;
  /** The same for all aliases of a setting. */
  identity: string;
  /** `loose_`: the server starts even if it does not know the setting. */
  loose: boolean;
  /** `skip_` or `disable_` before a setting that can be switched off. */
  negated: boolean;
}

export function plainName(written: string): string {
  return written.trim().toLowerCase().replaceAll("-", "_");
}

export function resolveName(written: string, version: string): Name {
  const loose = plainName(written).startsWith("loose_");
  const whole = plainName(written).replace(/^loose_/, "");
  const [, prefix, rest = ""] = /^(skip|disable|enable)_(.+)$/.exec(whole) ?? [];
  const modified = prefix !== undefined && !definitionOf(whole, version) && definitionOf(rest, version) !== undefined;
  const name = modified ? rest : whole;
  return { name, identity: entryOf(ALIASES, name) ?? name, loose, negated: modified && prefix !== "enable" };
}

export function isRepeatable(name: string): boolean {
  return REPEATABLE.test(name);
}
