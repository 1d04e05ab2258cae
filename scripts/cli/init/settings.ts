// Turns an existing my.cnf or my.ini into the settings of a stack.
import { InputError, type Problem } from "../../../components/core/errors";
import { checkSettings } from "../../../components/mariadb/settings/check";
import { isRepeatable, resolveName } from "../../../components/mariadb/settings/names";
import { parseProviderOptions, PROVIDER_OPTIONS, providerFaults } from "../../../components/mariadb/settings/provider";
import type { Settings } from "../../../components/mariadb/settings/schema";
import { definitionOf, entryOf } from "../../../components/mariadb/settings/variable-table";
import { holdsSecret, leadingName, SECRET_REASON } from "./common/credentials";
import type { Draft, Import } from "./common/draft";
import { UNREADABLE, UNREADABLE_REASON } from "./common/input";
import { OWN_KEYS, readOwnKeys, type OwnKey } from "./own-keys";
import { MALFORMED_REASON, serverLines, type Line, type OptionFile } from "./server-lines";

export type { OptionFile } from "./server-lines";

type Setting = Settings[string];

const OF_ONE_SERVER = ["report_host", "report_port", "wsrep_sst_donor"];

function reasonToLeave({ name, value = "" }: Line, identity: string, version: string): string | undefined {
  // Provider options are judged one by one.
  if (identity !== PROVIDER_OPTIONS && holdsSecret(name, value, definitionOf(identity, version))) return SECRET_REASON;
  if (value.includes(UNREADABLE)) return UNREADABLE_REASON;
  if (/\{[{%]/.test(value)) return "is a template. Pass the file as it is on a server.";
  if (/^[A-Za-z]:([^:=]|$)|^\\/.test(value)) return "is a Windows path, and the hosts run Linux.";
  if (OF_ONE_SERVER.includes(name)) return "suits one server, and a stack's settings are for all nodes.";
  return undefined;
}

/** Keeps the good part of `wsrep_provider_options`, where one refused option would cost all the others. */
function usableProviderOptions({ value = "", place, name }: Line, version: string, leftOut: Problem[]): string {
  const leave = (message: string) => leftOut.push({ place, key: name, message });
  const options: string[] = [];
  for (const [option, text] of parseProviderOptions(value)) {
    if (option !== leadingName(option)) leave(`${leadingName(option) || "an option"} ${MALFORMED_REASON}`);
    else if (holdsSecret(option, text)) leave(`${option} ${SECRET_REASON}`);
    else options.push(`${option}=${text}`);
  }
  const faults = providerFaults(options.join(";"), version);
  const ownFaults = (option: string) => providerFaults(option, version).filter((fault) => faults.includes(fault));
  options.flatMap(ownFaults).forEach(leave);
  return options.filter((option) => ownFaults(option).length === 0).join(";");
}

function settingOf(value: string | undefined): string | number | true {
  return value === undefined ? true : /^(0|[1-9]\d{0,8})$/.test(value) ? Number(value) : value;
}

/** A line of flags changes only those that it names, unless it has the word `default`, which resets the others. */
function addFlags(earlier: Setting, value = ""): string {
  return /(^|,)\s*default\s*(,|$)/i.test(value) ? value : [earlier, value].filter(Boolean).join(",");
}

/** Later files and later lines win or add up, as on a server. */
export function importSettings(files: OptionFile[], version: string, fromInventory: Draft = {}): Import {
  const leftOut: Problem[] = [];
  const lines = serverLines(files, version, leftOut);
  if (lines.length === 0) {
    const notes = leftOut.some(({ key }) => key.startsWith("!")) ? " Name the files that it includes." : "";
    const malformed = leftOut.filter(({ message }) => message === MALFORMED_REASON);
    const message = `found no setting under [mysqld], [mariadb], [galera] or [server].${notes}`;
    throw new InputError([{ key: "--settings", message }, ...malformed]);
  }

  const moved = new Map<string, Line & OwnKey>();
  const kept = new Map<string, Line & { setting: Setting }>();
  for (const line of lines) {
    const { name, place, value } = line;
    const { identity } = resolveName(name, version);
    const reason = reasonToLeave(line, identity, version);
    const ownKey = entryOf(OWN_KEYS, identity);
    const isFlags = definitionOf(identity, version)?.type === "flags";
    if (!isFlags && !isRepeatable(identity)) kept.delete(identity);
    moved.delete(identity);
    const earlier = kept.get(identity)?.setting;
    if (reason) {
      leftOut.push({ place, key: name, message: reason });
    } else if (ownKey) {
      moved.set(identity, { ...line, ...ownKey });
    } else if (identity === PROVIDER_OPTIONS) {
      const setting = usableProviderOptions(line, version, leftOut);
      if (setting) kept.set(identity, { ...line, setting });
    } else if (earlier === undefined) {
      kept.set(identity, { ...line, setting: settingOf(value) });
    } else {
      kept.set(identity, { ...line, setting: isFlags ? addFlags(earlier, value) : [earlier, settingOf(value)].flat() });
    }
  }
  const { draft, used } = readOwnKeys([...moved.values()], fromInventory, leftOut);

  // Taking a setting out can leave another without what it needs, so check until nothing is refused.
  const key = "cluster.settings";
  for (let before = Infinity; kept.size < before;) {
    before = kept.size;
    draft.settings = Object.fromEntries([...kept.values()].map(({ name, setting }) => [name, setting]));
    const problems = checkSettings(draft.settings, { version, role: "galera", key });
    for (const [identity, { name, place }] of kept) {
      const error = problems.find((problem) => problem.key === `${key}.${name}` && problem.severity !== "warning");
      if (!error) continue;
      leftOut.push({ place, key: name, message: error.message.replace(/ Remove it\.$/, "") });
      kept.delete(identity);
    }
  }
  const elsewhere = used.length > 0 ? ` Read into keys of their own: ${used.join(", ")}.` : "";
  leftOut.sort((a, b) => (a.place ?? "").localeCompare(b.place ?? "", "en", { numeric: true }));
  return { draft, summary: `Settings: ${kept.size} carried over.${elsewhere}`, leftOut };
}
