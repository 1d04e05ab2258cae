// Checks a value against its definition, and writes it in one form whichever way YAML delivered it.
import { didYouMean } from "../../core/suggest";
import type { Definition } from "./variable-table";

export type Scalar = string | number | boolean;

const SUFFIXES = "KMGTPE";
const TRUE = ["ON", "YES", "TRUE", "1"];
const FALSE = ["OFF", "NO", "FALSE", "0"];

export function truthOf(value: Scalar): boolean | undefined {
  const word = String(value).trim().toUpperCase();
  return TRUE.includes(word) ? true : FALSE.includes(word) ? false : undefined;
}

/** The number that text such as `256M` stands for. */
export function integerOf(text: string): bigint | undefined {
  const [, digits, suffix] = /^(-?\d+)([KMGTPE])?$/i.exec(text) ?? [];
  if (digits === undefined) return undefined;
  return BigInt(digits) * 1024n ** BigInt(suffix ? SUFFIXES.indexOf(suffix.toUpperCase()) + 1 : 0);
}

function withSuffix(amount: bigint): string {
  let power = 0;
  for (; amount !== 0n && amount % 1024n === 0n && power < SUFFIXES.length; power++) amount /= 1024n;
  return `${amount}${SUFFIXES[power - 1] ?? ""}`;
}

function outOfRange(text: string, min: string, max: string): Error {
  const limit = (value: string) => (/^\d{5,}$/.test(value) ? withSuffix(BigInt(value)) : value);
  return new Error(`${text} is out of range. Use a value from ${limit(min)} to ${limit(max)}.`);
}

function integer(value: Scalar, { min = "0", max = "18446744073709551615" }: Definition): string {
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER)
    throw new Error("a number this large loses digits in YAML. Put it in quotes.");
  const text = String(value).trim();
  const written = text.replace(/^(\d+) ?([KMGTPE])(iB)?$/i, "$1$2").toUpperCase();
  const amount = integerOf(written);
  if (amount === undefined) {
    const [, number, unit = ""] = /^(\d+(?:\.\d+)?) ?([KMGT])i?B?$/i.exec(text) ?? [];
    const bytes = Number(number) * Number(integerOf(`1${unit}`));
    const example = Number.isSafeInteger(bytes) ? withSuffix(BigInt(bytes)) : "600 or 256M";
    throw new Error(
      `${JSON.stringify(value)} is not a whole number as MariaDB writes it. Write one such as ${example}.`,
    );
  }
  if (amount < BigInt(min) || amount > BigInt(max)) throw outOfRange(text, min, max);
  return written.replace(/^(-?)0+(?=\d)/, "$1");
}

function decimal(value: Scalar, { min = "0", max = "Infinity" }: Definition): string {
  const text = String(value).trim();
  if (!/^-?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text))
    throw new Error(`${JSON.stringify(value)} is not a number. Write one without a unit, such as 0.5.`);
  if (Number(text) < Number(min) || Number(text) > Number(max)) throw outOfRange(text, min, max);
  return String(Number(text));
}

function choice(word: Scalar, values: string[]): string {
  const text = String(word).trim();
  const truth = /^\d+$/.test(text) ? undefined : truthOf(text);
  // YAML may have turned ON, OFF, YES or NO into a boolean.
  const match =
    values.find((value) => value.toUpperCase() === text.toUpperCase()) ??
    values.find((value) => truth !== undefined && !/^\d/.test(value) && truthOf(value) === truth);
  if (match !== undefined) return match;
  const hint = didYouMean(text.toUpperCase().replaceAll(" ", "-"), values) || didYouMean(text.toLowerCase(), values);
  throw new Error(`${JSON.stringify(word)} is not allowed.${hint || ` Use one of ${values.join(", ")}.`}`);
}

function words(items: Scalar[]): string[] {
  return items.flatMap((item) => String(item).split(",")).flatMap((word) => word.trim() || []);
}

function set(items: Scalar[], values: string[]): string {
  const all = (word: string) => word.toUpperCase() === "ALL" && !values.some((value) => /^all$/i.test(value));
  return [...new Set(words(items).flatMap((word) => (all(word) ? values : choice(word, values))))].join(",");
}

/** The server lists `default` among the flags, but takes it only without a state. */
export const flagsOf = (values: string[]): string[] => values.filter((value) => value !== "default");

function flags(items: Scalar[], values: string[]): string {
  const states = new Map<string, string>();
  for (const word of words(items).filter((item) => item.toLowerCase() !== "default")) {
    const [, flag, state = ""] = /^(\w+)\s*=\s*(on|off|default)$/i.exec(word) ?? [];
    if (!flag)
      throw new Error(`${JSON.stringify(word)} is not a flag with a state. Write one such as ${values[0]}=off.`);
    states.set(choice(flag, values), state.toLowerCase());
  }
  return [...states].map(([flag, state]) => `${flag}=${state}`).join(",") || "default";
}

/** The text for the option file. Throws an Error that says how to write the value. */
export function normaliseValue(value: Scalar | Scalar[], definition: Definition): string {
  const { type, values = [] } = definition;
  if (type === "set") return set([value].flat(), values);
  if (type === "flags") return flags([value].flat(), flagsOf(values));
  if (Array.isArray(value)) throw new Error("expected one value, not a list.");
  if (type === "integer") return integer(value, definition);
  if (type === "decimal") return decimal(value, definition);
  // The server takes a choice by its position too, as in query_cache_type=0.
  if (type === "enum") return choice(/^\d+$/.test(String(value)) ? (values[Number(value)] ?? value) : value, values);
  if (type === "text") {
    if (typeof value === "boolean") throw new Error("expected text, but YAML reads this as true or false. Quote it.");
    if (/(?![\t\n\r])[\p{Cc}\p{Cs}]/u.test(String(value))) throw new Error("holds a control character. Remove it.");
    return String(value);
  }
  const truth = truthOf(value);
  if (truth === undefined) throw new Error(`${JSON.stringify(value)} is not allowed. Use ON or OFF.`);
  return truth ? "ON" : "OFF";
}

/** Text that is equal for two normalised values exactly if the server ends up with the same value. */
export function comparable(text: string, { type, step = 1 }: Definition): string {
  const amount = type === "integer" ? integerOf(text) : undefined;
  if (amount !== undefined) return String(amount - (amount % BigInt(step)));
  return type === "set" || type === "flags" ? text.split(",").sort().join(",") : text;
}
