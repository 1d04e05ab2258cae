// Reads a stack file into the configuration that Pulumi will hand the program, and finds what only its text shows.
import { InputError, type Problem } from "../core/errors";
import { didYouMean } from "../core/suggest";
import { decodeText, firstNonUtf8Line, readLimited, refuseAboveLimit, type DecodedText } from "../core/text";
import { KiB } from "../core/units";
import { stackSchema } from "../spec/schema";
import { isRecord } from "./tree";
import { KEY_PREFIX, PASTED_SPACE, PASTED_SPACE_REASON, readYaml } from "./yaml";

export { KEY_PREFIX };
export const STACK_FILE_LIMIT_BYTES = 256 * KiB;

export interface StackFile {
  /** The `galerakit:` keys under `config:`, without that prefix. */
  config: Record<string, unknown>;
  /** Problems that only the file's text shows. */
  problems: Problem[];
  /** `file:line` of a key such as `cluster.name`, or of the nearest key above it that the file has. */
  placeOf(key: string): string;
}

const SECTIONS = Object.keys(stackSchema.shape);
const OWN_PATH = `config.${KEY_PREFIX}`;
// eslint-disable-next-line no-control-regex -- these are the characters that YAML forbids
const CONTROL_CHARACTER = /[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x84\x86-\x9f]/;
/** Characters that an editor does not show. */
const UNSEEN_FAULTS: [RegExp, string][] = [
  [CONTROL_CHARACTER, "has a control character, which Pulumi refuses. Remove it, and save the file as UTF-8."],
  [PASTED_SPACE, PASTED_SPACE_REASON],
];

function checkEncoding(bytes: Buffer, { text, encoding, hasByteOrderMark }: DecodedText, label: string): Problem[] {
  if (encoding === "windows-1252") {
    const message =
      "has a character in a Windows code page such as Windows-1252, which Pulumi refuses. Save the file as UTF-8.";
    return [{ place: `${label}:${firstNonUtf8Line(bytes)}`, key: "", message }];
  }
  if (encoding !== "utf-8" && !hasByteOrderMark) {
    const message = "is UTF-16 without a byte-order mark, which Pulumi refuses. Save the file as UTF-8.";
    return [{ place: `${label}:1`, key: "", message }];
  }
  const lines = text.split(/\r\n?|\n/);
  for (const [pattern, message] of UNSEEN_FAULTS) {
    const line = lines.findIndex((each) => pattern.test(each)) + 1;
    if (line > 0) throw InputError.at(`${label}:${line}`, message);
  }
  return [];
}

/** Why a key under `config:` is not the section that it seems meant to be. Pulumi would pass over it in silence. */
function misspelling(key: string, value: unknown): string | undefined {
  const [, namespace = "", name = ""] = /^(?:([^:]*):)?(.*)$/s.exec(key) ?? [];
  if (`${namespace}:` === KEY_PREFIX) {
    const [section = "", ...rest] = name.split(/[.:]/);
    if (rest.length > 0 && SECTIONS.includes(section)) {
      return `is a flat key. Nest ${rest.join(".")} under ${KEY_PREFIX}${section}, or use \`pulumi config set --path\`.`;
    }
    return value === null || value === "" ? "is empty. Give it keys, write {} for none, or remove it." : undefined;
  }
  const isNear = (word: string) => didYouMean(word.toLowerCase(), ["galerakit"]) !== "";
  if (namespace !== "") return isNear(namespace) ? `unknown prefix. Did you mean ${KEY_PREFIX}${name}?` : undefined;
  if (isNear(name.split(/[./]/)[0] ?? "")) return `each section is a key of its own, such as ${KEY_PREFIX}cluster.`;
  return SECTIONS.includes(name) && isRecord(value) ? `needs its prefix. Write ${KEY_PREFIX}${name}.` : undefined;
}

/** Pulumi hands over every section as JSON text, so JSON text in the file comes to the same. */
function sectionValue(value: unknown): unknown {
  try {
    return typeof value === "string" ? JSON.parse(value) : value;
  } catch {
    return value;
  }
}

export function parseStackFile(bytes: Buffer, label: string): StackFile {
  refuseAboveLimit(bytes.length, STACK_FILE_LIMIT_BYTES, label);
  const decoded = decodeText(bytes);
  const problems = checkEncoding(bytes, decoded, label);
  const yaml = readYaml(decoded.text.replace(/\r(?!\n)/g, "\n"), label);
  const top = yaml.value ?? {};
  if (!isRecord(top)) throw InputError.at(`${label}:1`, "is not a stack file, which starts with `config:`.");
  const all = top.config ?? {};
  const placeAt = (path: string) => yaml.places.get(path) ?? `${label}:1`;
  if (!isRecord(all)) throw InputError.at(placeAt("config"), `config: must hold keys such as ${KEY_PREFIX}cluster.`);

  const short = (path: string) => (path.startsWith(OWN_PATH) ? path.slice(OWN_PATH.length) : path);
  problems.push(...yaml.problems.map((problem) => ({ ...problem, key: short(problem.key) })));
  for (const key of Object.keys(top).filter((name) => name !== "config")) {
    if (key.startsWith(KEY_PREFIX)) problems.push({ place: placeAt(key), key, message: "belongs under config:." });
    else if (didYouMean(key, ["config"])) {
      problems.push({ place: placeAt(key), key, message: "unknown key. Did you mean config?" });
    }
  }
  const config = new Map<string, unknown>();
  for (const [key, value] of Object.entries(all)) {
    const message = misspelling(key, value);
    if (message) problems.push({ place: placeAt(`config.${key}`), key, message });
    else if (key.startsWith(KEY_PREFIX)) config.set(key.slice(KEY_PREFIX.length), sectionValue(value));
  }

  const placeOf = (key: string): string =>
    yaml.places.get(OWN_PATH + key) ??
    (key.includes(".") ? placeOf(key.slice(0, key.lastIndexOf("."))) : placeAt("config"));
  return { config: Object.fromEntries(config), problems, placeOf };
}

export function readStackFile(file: string, label: string): StackFile {
  return parseStackFile(readLimited(file, STACK_FILE_LIMIT_BYTES, label), label);
}
