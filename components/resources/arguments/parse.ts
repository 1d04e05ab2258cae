// Parses one argument of a component. It forgives more than a stack file does, so that programs keep working.
import type { z } from "zod";
import { warningAt, type Problem } from "../../core/errors";
import { describeIssue, wording } from "../../core/issues";
import { NOT_PENDING, PENDING } from "./inputs";

export type Path = PropertyKey[];
type Tree = Record<PropertyKey, unknown>;

export const valueAt = (tree: unknown, path: Path): unknown =>
  path.reduce((node, key) => (node as Tree | undefined)?.[key], tree);

/** As a program writes it, such as `nodes[0].address`. */
export function keyOf(path: Path): string {
  const parts = path.map((key) => (typeof key === "number" ? `[${key}]` : `.${String(key)}`));
  return parts.join("").replace(/^\./, "");
}

/** The issues of a plain value that was given for an `input`, without the remark that it is not an output. */
function ofPlainValue(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  if (issue.code !== "invalid_union" || issue.errors[0]?.[0]?.message !== NOT_PENDING) return [issue];
  return (issue.errors[1] ?? []).flatMap((inner) => ofPlainValue({ ...inner, path: [...issue.path, ...inner.path] }));
}

/** Untyped programs give `"22"` for 22, as Pulumi's configuration does, and the other way round. */
function converted(issue: z.core.$ZodIssue, value: unknown): string | number | true | undefined {
  if (issue.code !== "invalid_type") return undefined;
  // Not "false": a program that gives that text has had the effect of true, and must say which it means.
  if (issue.expected === "boolean" && value === "true") return true;
  if (issue.expected === "string" && Number.isFinite(value)) return String(value);
  return issue.expected === "number" && typeof value === "string" && /^\d+$/.test(value) ? Number(value) : undefined;
}

/** A private key in the wrong argument, or a URL with a login. */
const LOOKS_SECRET = /PRIVATE KEY|\/\/.*@/;

/** Messages start with the value that they are about, if they name it. */
export function withoutValues(message: string, value: unknown): string {
  if (typeof value === "object" && value !== null) return Object.values(value).reduce<string>(withoutValues, message);
  if (typeof value !== "string") return message;
  const shown = [JSON.stringify(value), value].find((text) => message.startsWith(`${text} is `));
  return shown === undefined ? message : `this secret${message.slice(shown.length)}`;
}

function wordsFor(message: string, value: unknown): string {
  if (value === PENDING) return "must be a plain value, because it decides what is declared. An output comes too late.";
  return typeof value === "string" && LOOKS_SECRET.test(value) ? withoutValues(message, value) : message;
}

/** `value` must be a copy, because unknown keys are taken out of it. There is no `data` if there are errors. */
export function parseArgument(schema: z.ZodType, value: unknown, at: Path): { data?: unknown; problems: Problem[] } {
  const root: Tree = { value };
  const find = (path: Path) => valueAt(root.value, path);
  const warnings: Problem[] = [];
  const forgive = (issue: z.core.$ZodIssue): boolean => {
    if (issue.code === "unrecognized_keys") {
      for (const { path, message } of describeIssue(schema, issue)) {
        warnings.push(warningAt(keyOf([...at, ...path]), message.replace("unknown key.", "is unknown, and ignored.")));
      }
      return issue.keys.every((key) => Reflect.deleteProperty(find(issue.path) as Tree, key));
    }
    const meant = converted(issue, find(issue.path));
    const path = ["value", ...issue.path];
    return meant !== undefined && Reflect.set(valueAt(root, path.slice(0, -1)) as Tree, path.at(-1) ?? "", meant);
  };
  for (;;) {
    const { data, error } = schema.safeParse(root.value, { error: wording });
    const issues = error?.issues.flatMap(ofPlainValue) ?? [];
    if (issues.filter(forgive).length > 0) continue;
    const errors = issues
      .flatMap((issue) => describeIssue(schema, issue))
      .map(({ path, message }) => ({ key: keyOf([...at, ...path]), message: wordsFor(message, find(path)) }));
    return { data, problems: [...warnings, ...errors] };
  }
}
