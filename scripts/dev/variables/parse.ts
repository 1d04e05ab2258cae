// Turns what probe.sh prints into a variable table. It keeps facts only: the server's descriptions are not copied.
import { plainName } from "../../../components/mariadb/settings/names";
import { parseProviderOptions } from "../../../components/mariadb/settings/provider";
import type {
  VariableTable,
  Definition,
  ProviderOptionType,
  SettingType,
} from "../../../components/mariadb/settings/variable-table";

interface Variable {
  name: string;
  type: string;
  scope: string;
  min: string | null;
  max: string | null;
  step: string | null;
  values: string | null;
  readOnly: "YES" | "NO";
  value: string | null;
}

interface Option {
  /** Such as `=#`, `[=name]` or nothing. */
  argument: string;
  description: string;
  /** Options that store nothing have no value in the table that ends the help text. */
  value: string | undefined;
}

const TYPES: Record<string, SettingType> = {
  BOOLEAN: "boolean",
  DOUBLE: "decimal",
  ENUM: "enum",
  SET: "set",
  FLAGSET: "flags",
  VARCHAR: "text",
};

const lines = (text: string) => text.split("\n").filter(Boolean);
const sorted = <T>(entries: Iterable<[string, T]>) =>
  Object.fromEntries([...entries].sort(([a], [b]) => (a < b ? -1 : 1)));

function parseVariables(text: string): Map<string, Variable> {
  const variables = lines(text).map((line) => JSON.parse(line) as Variable);
  // From 11.4 each provider option is mirrored as a variable, for a plugin that is off by default.
  return new Map(variables.filter(({ name }) => !/^wsrep_provider_(?!options$)/.test(name)).map((v) => [v.name, v]));
}

function parseHelp(text: string): Map<string, Option> {
  const [usage = "", table = ""] = text.split(/^Variables \(--variable-name=value\)$/m);
  const rows = [...table.matchAll(/^([a-z][\w-]*)(?: +(.*))?$/gm)];
  const values = new Map(rows.map(([, name = "", value = ""]) => [plainName(name), value]));
  const options = [...usage.matchAll(/^ {2}(?:-\S, )?--([\w-]+)(\[?=\S+)?(.*(?:\n {3,}.*)*)/gm)];
  return new Map(
    options.map(([, name = "", argument = "", description = ""]) => [
      plainName(name),
      { argument, description: description.replace(/\s+/g, " "), value: values.get(plainName(name)) },
    ]),
  );
}

function fromVariable(variable: Variable, resets: boolean): Definition {
  // Character sets and collations are called enumerations, but list no values.
  const type = variable.type === "ENUM" && !variable.values ? "text" : (TYPES[variable.type] ?? "integer");
  const dynamic = variable.readOnly === "NO" && variable.scope !== "SESSION ONLY";
  return {
    type,
    ...(variable.min !== null && variable.max !== null && { min: variable.min, max: variable.max }),
    ...(Number(variable.step) > 1 && { step: Number(variable.step) }),
    ...(type !== "boolean" && variable.values && { values: variable.values.split(",") }),
    ...(dynamic && { dynamic }),
    ...(dynamic && resets && { resets }),
  };
}

function fromOption({ argument, description, value }: Option): Definition {
  if (argument === "") return { type: value === undefined ? "switch" : "boolean" };
  if (argument.includes("#")) return { type: "integer" };
  if (/^ ?Enable or disable \S+ plugin/.test(description))
    return { type: "enum", values: ["OFF", "ON", "FORCE", "FORCE_PLUS_PERMANENT"] };
  const choices = /One of: ([\w-]+(?:, [\w-]+)+)/.exec(description)?.[1];
  return choices ? { type: "enum", values: choices.split(", ") } : { type: "text" };
}

/** Galera does not say what type an option has, so its default value must show it. */
function providerTypeOf(value: string): ProviderOptionType {
  if (/^P[\dT]/.test(value)) return "period";
  if (/^(yes|no|true|false)$/.test(value)) return "boolean";
  if (/^\d+\.\d+$/.test(value)) return "decimal";
  return /^(\d+[KMG]?|0x[\da-f]+)$/.test(value) ? "integer" : "text";
}

export function parseProbe(output: string): VariableTable {
  const parts = output.split(/^@@ (.*)\n/m);
  const titles = parts.filter((_, index) => index % 2 === 1);
  const section = (title: string) => {
    const text = titles.includes(title) ? parts[titles.indexOf(title) * 2 + 2] : undefined;
    if (!text) throw new Error(`The probe printed nothing under "${title}".`);
    return text;
  };
  const resets = new Set(lines(section("resets")));
  const settings = new Map<string, Definition>();
  const add = (options: Map<string, Option>, variables: Map<string, Variable>, plugin?: string) => {
    for (const [name, option] of options) {
      if (settings.has(name)) continue;
      const variable = variables.get(name);
      settings.set(name, {
        ...(variable ? fromVariable(variable, resets.has(name)) : fromOption(option)),
        ...(/^ ?(Unused|Deprecated)\b|\bDeprecated, will be removed/.test(option.description) && { deprecated: true }),
        ...(plugin && { plugin }),
      });
    }
  };

  const variables = parseVariables(section("variables"));
  add(parseHelp(section("help")), variables);
  for (const plugin of titles.flatMap((title) => /^plugin-help (.*)/.exec(title)?.[1] ?? []))
    add(parseHelp(section(`plugin-help ${plugin}`)), parseVariables(section(`plugin-variables ${plugin}`)), plugin);

  const provider = parseProviderOptions(variables.get("wsrep_provider_options")?.value ?? "");
  const collations = lines(section("collations")).sort();
  const collationsOf = (set: string) =>
    collations.flatMap((name) => (name.startsWith(`${set}_`) ? name.slice(set.length + 1) : [])).join(" ");
  return {
    server: section("version").split("-")[0] ?? "",
    settings: sorted(settings),
    variablesOnly: [...variables.keys()].filter((name) => !settings.has(name)).sort(),
    providerOptions: sorted([...provider].map(([name, value]) => [name, providerTypeOf(value)] as const)),
    characterSets: sorted(lines(section("character-sets")).map((set) => [set, collationsOf(set)])),
  };
}
