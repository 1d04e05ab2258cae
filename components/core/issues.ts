// Turns the schema library's issues into problems that name a key and a fix.
import { z } from "zod";
import { InputError } from "./errors";
import { didYouMean } from "./suggest";

export interface Issue {
  path: PropertyKey[];
  message: string;
}

const KINDS: Record<string, string> = {
  string: "text (put it in quotes)",
  number: "a number",
  int: "a whole number",
  boolean: "true or false",
  array: "a list, such as [a, b]",
  object: "a map of keys and values",
  record: "a map of keys and values",
};

/** Default wording for fields that bring none. It never repeats the value, which may be a misplaced secret. */
export const wording: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined) return "is missing. Add it.";
  if (issue.code === "invalid_type") return `expected ${KINDS[issue.expected] ?? issue.expected}.`;
  if (issue.code === "invalid_value") return `expected one of ${issue.values.map(String).join(", ")}.`;
  if (issue.code === "invalid_union") return "has a value of the wrong kind. See docs/configuration.md for this key.";
  const unit = "origin" in issue && issue.origin === "array" ? " entries" : "";
  if (issue.code === "too_small")
    return `expected ${issue.inclusive ? "at least" : "more than"} ${issue.minimum}${unit}.`;
  if (issue.code === "too_big") return `expected ${issue.inclusive ? "at most" : "less than"} ${issue.maximum}${unit}.`;
  return undefined;
};

function knownKeys(schema: z.core.$ZodType, path: PropertyKey[]): string[] {
  const [key, ...rest] = path;
  if (schema instanceof z.ZodPipe) return [schema.in, schema.out].flatMap((side) => knownKeys(side, path));
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => knownKeys(option, path));
  if (schema instanceof z.ZodArray) return knownKeys(schema.element, rest);
  if (schema instanceof z.ZodRecord) {
    if (key !== undefined) return knownKeys(schema.valueType, rest);
    return schema.keyType instanceof z.ZodEnum ? schema.keyType.options.map(String) : [];
  }
  if (schema instanceof z.ZodObject) {
    const shape = schema.shape as Record<PropertyKey, z.ZodType>;
    if (key === undefined) return Object.keys(shape);
    return shape[key] ? knownKeys(shape[key], rest) : [];
  }
  const { def } = schema._zod;
  return "innerType" in def ? knownKeys(def.innerType as z.ZodType, path) : [];
}

export function describeIssue(schema: z.ZodType, issue: z.core.$ZodIssue): Issue[] {
  if (issue.code === "invalid_key") return issue.issues.map(({ message }) => ({ path: issue.path, message }));
  if (issue.code !== "unrecognized_keys") return [issue];
  const known = knownKeys(schema, issue.path);
  return issue.keys.map((key) => ({
    path: [...issue.path, key],
    message: `unknown key.${didYouMean(key, known) || ` The keys here are ${known.join(", ")}.`}`,
  }));
}

/** Reads plain values with a stack file's wording. `under` is the start of the keys that errors name. */
export function readArguments<T>(schema: z.ZodType<T>, given: unknown, ...under: string[]): T {
  const result = schema.safeParse(given, { error: wording });
  if (result.success) return result.data;
  const issues = result.error.issues.flatMap((issue) => describeIssue(schema, issue));
  throw new InputError(issues.map(({ path, message }) => ({ key: [...under, ...path].join("."), message })));
}
