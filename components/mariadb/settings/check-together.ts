// Rules across the settings of one server.
import { didYouMean } from "../../core/suggest";
import { DAY } from "../../core/units";
import type { Server, Verdict } from "./check-one";
import { comparableValues, sameValues, type Entry } from "./entries";
import { variableTableOf, entryOf, seriesFor } from "./variable-table";

/** An entry, with its name as the stack file has it. */
export type Written = Entry & { written: string };
export type Remark = Verdict & { written: string };

/** The first of each pair must not exceed the second, or the server silently lowers it. */
const ORDERED = [
  ["innodb_io_capacity", "innodb_io_capacity_max"],
  ["innodb_max_dirty_pages_pct_lwm", "innodb_max_dirty_pages_pct"],
  ["innodb_buffer_pool_size", "innodb_buffer_pool_size_max"],
  ["innodb_ft_min_token_size", "innodb_ft_max_token_size"],
  ["ft_min_word_len", "ft_max_word_len"],
  ["binlog_cache_size", "max_binlog_cache_size"],
  ["net_buffer_length", "max_allowed_packet"],
  ["auto_increment_offset", "auto_increment_increment"],
] as const;

const find = (entries: Written[], identity: string) => entries.find((entry) => entry.identity === identity);
const numberOf = (entry: Entry) => Number(comparableValues(entry)[0]);

function disagreements(entries: Written[]): Remark[] {
  const remarks = entries.flatMap((entry) => {
    const first = find(entries, entry.identity);
    if (!first || sameValues(first, entry)) return [];
    return { written: entry.written, message: `is the same setting as ${first.written}, and they disagree. Keep one.` };
  });
  const [days, seconds] = [find(entries, "expire_logs_days"), find(entries, "binlog_expire_logs_seconds")];
  if (days && seconds && Math.round(numberOf(days) * DAY) !== numberOf(seconds)) {
    const both = `${numberOf(days)} days are not ${numberOf(seconds)} seconds`;
    remarks.push({ written: days.written, message: `is an alias of ${seconds.written}, and they disagree: ${both}.` });
  }
  return remarks;
}

function order(entries: Written[]): Remark[] {
  return ORDERED.flatMap(([lower, upper]) => {
    const [low, high] = [find(entries, lower), find(entries, upper)];
    if (!low || !high || !(numberOf(low) > numberOf(high))) return [];
    return {
      written: low.written,
      message: `${low.values[0]} exceeds ${upper} (${high.values[0]}). Change one of them.`,
    };
  });
}

function relayLogs(entries: Written[]): Remark[] {
  const [recovery, purge] = [find(entries, "relay_log_recovery"), find(entries, "relay_log_purge")];
  if (recovery?.values[0] !== "ON" || purge?.values[0] !== "OFF") return [];
  const message = "needs relay_log_purge: ON, or old relay logs can be applied twice after a crash.";
  return [{ written: recovery.written, message }];
}

function librariesOf(entries: Written[]): string[] {
  const loads = entries.filter(({ name }) => /^plugin_load(_add)?$/.test(name)).flatMap(({ values }) => values);
  return loads.flatMap((load) => load.split(";")).map((load) => load.replace(/^.*=|\.so$/g, ""));
}

function encryption(entries: Written[]): Remark[] {
  const asking = entries.filter(({ name, values }) => /^((innodb|aria)_)?encrypt_/.test(name) && values[0] !== "OFF");
  if (!librariesOf(entries).some((library) => library.endsWith("key_management"))) {
    const message = "needs a key management plugin, such as plugin_load_add: [file_key_management].";
    return asking.map(({ written }) => ({ written, message }));
  }
  const message =
    "encrypts data at rest, which galerakit's backups and restores cannot read. Encrypt the disks instead.";
  const lasting = asking.filter(({ name }) => !/_(tmp|temporary)_/.test(name));
  return lasting.map(({ written }) => ({ written, message, severity: "warning" }));
}

function plugins(entries: Written[]): Remark[] {
  const libraries = librariesOf(entries);
  return entries.flatMap(({ written, definition, loose }) => {
    const plugin = definition?.plugin;
    if (!plugin || loose || libraries.includes(plugin)) return [];
    return { written, message: `belongs to a plugin that is not loaded. Add plugin_load_add: [${plugin}].` };
  });
}

function encodings(entries: Written[], version: string): Remark[] {
  const { characterSets } = variableTableOf(seriesFor(version)[0]);
  const modern = (entry?: Entry) => entry?.values[0]?.toLowerCase().replace(/^utf8(?=_|$)/, "utf8mb3");
  const [set, collation] = [find(entries, "character_set_server"), find(entries, "collation_server")];
  const setName = modern(set) ?? "utf8mb4";
  const endings = entryOf(characterSets, setName)?.split(" ");
  if (set && !endings) {
    const hint = didYouMean(setName, Object.keys(characterSets)) || " Most want utf8mb4.";
    return [{ written: set.written, message: `MariaDB has no character set ${JSON.stringify(setName)}.${hint}` }];
  }
  const name = modern(collation);
  const names = setName === "binary" ? ["binary"] : (endings ?? []).map((ending) => `${setName}_${ending}`);
  if (!collation || !name || names.includes(name)) return [];
  const [owner = ""] = name.split("_");
  const foreign = owner !== setName && entryOf(characterSets, owner) !== undefined;
  const hint = foreign ? ` Set character_set_server to ${owner}.` : didYouMean(name, names);
  return [{ written: collation.written, message: `${JSON.stringify(name)} is not a collation of ${setName}.${hint}` }];
}

export function checkTogether(entries: Written[], { version }: Server): Remark[] {
  return [disagreements, order, relayLogs, plugins, encryption, encodings].flatMap((rule) => rule(entries, version));
}
