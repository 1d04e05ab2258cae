// Checks a component's arguments: the plain ones at once, and each output before anything can use its value.
import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { formatProblem, withoutFrames, warningAt, type Problem } from "../../core/errors";
import type { HostArgs } from "../../host/args";
import { isAway, markAway } from "../../host/step.resource";
import { Later, PENDING, Shared, Tolerated } from "./inputs";
import { parseArgument, valueAt, withoutValues, keyOf, type Path } from "./parse";
import type { Rule, Signature } from "./rules";

const isPending = (value: unknown) => pulumi.Output.isInstance(value) || value instanceof Promise;
const isError = ({ severity }: Problem) => severity !== "warning";
const placeOf = ({ component }: { component: string }, name: string) => `${component} ${JSON.stringify(name)}`;

function mapped(tree: object, change: (value: unknown, key: PropertyKey) => unknown): unknown {
  if (Array.isArray(tree)) return tree.map(change);
  return Object.fromEntries(Object.entries(tree).map(([key, value]) => [key, change(value, key)]));
}

/** A copy for a schema to look at. Other languages give null for what they leave out. */
function outline(value: unknown, above: unknown[] = []): unknown {
  if (isPending(value)) return PENDING;
  if (typeof value !== "object" || value === null) return value ?? undefined;
  if (pulumi.Resource.isInstance(value) || above.includes(value)) return {};
  return mapped(value, (inner) => outline(inner, [...above, value]));
}

const holdsPending = (copy: unknown): boolean =>
  copy === PENDING || (typeof copy === "object" && copy !== null && Object.values(copy).some(holdsPending));

/** Pulumi prints any other kind of error with a stack trace, or with all its fields. */
export function refusal(...problems: Problem[]): Error {
  const message = problems.map(formatProblem).join("\n");
  const error = withoutFrames(new pulumi.RunError(message));
  // Each resource that waits for the value would put "error serializing property" in front of the message.
  return Object.defineProperty(error, "message", { get: () => message, set: () => undefined });
}

/** Prints the warnings, and gives an error for the rest. */
function report(place: string, problems: Problem[]): Error | undefined {
  const placed = problems.map((problem) => ({ ...problem, place }));
  for (const warning of placed.filter((one) => !isError(one))) void pulumi.log.warn(formatProblem(warning));
  return placed.some(isError) ? refusal(...placed.filter(isError)) : undefined;
}

/** The result is as secret as `given`, and depends on the same resources. */
function checkedOutput(place: string, given: unknown, check: (value: unknown) => ReturnType<typeof parseArgument>) {
  const output = pulumi.output(given) as pulumi.Output<unknown>;
  return output.apply(async (value) => {
    const { data, problems } = check(value);
    const isSecret = problems.length > 0 && (await pulumi.isSecret(output));
    const shown = problems.map((one) => (isSecret ? { ...one, message: withoutValues(one.message, value) } : one));
    const error = report(place, shown);
    if (error) throw error;
    return data;
  });
}

/** Puts outputs back where the schema saw that they were pending. */
function settle(place: string, parsed: unknown, given: unknown, path: Path): unknown {
  if (parsed === PENDING) return given;
  if (parsed instanceof Later) {
    return checkedOutput(place, given, (value) => {
      const { data, problems } = parseArgument(parsed.schema, outline(value), path);
      return { data: settle(place, data, value, path), problems };
    });
  }
  if (parsed instanceof Tolerated) {
    report(place, [
      warningAt(keyOf(path), withoutValues(parsed.message, parsed.value).replace(/^this secret/, "this value")),
    ]);
    return parsed.value;
  }
  if (parsed instanceof Shared) return settleShared(place, parsed, given as object, path);
  if (typeof parsed !== "object" || parsed === null) return parsed;
  return mapped(parsed, (inner, key) => settle(place, inner, valueAt(given, [key]), [...path, key]));
}

function settleShared(place: string, { fields, copies }: Shared, given: object, path: Path): object {
  // The given order of keys stays: it reaches operations' inputs, and a change there would run them again.
  const copy = copies.get(given) ?? { ...given, ...(settle(place, fields, given, path) as object) };
  copies.set(given, copy);
  if (isAway(given as HostArgs)) markAway(copy as HostArgs);
  return copy;
}

class Unusable extends Error {}

/** The errors of those rules that can do with the `usable` arguments. */
function brokenRules<Args>(rules: Rule<Args>[], usable: object): Problem[] {
  const args = new Proxy(usable, {
    get(_, key) {
      if (key in usable) return Reflect.get(usable, key) as unknown;
      throw new Unusable();
    },
  });
  return rules.flatMap((rule) => {
    try {
      return rule(args as Args).filter(isError);
    } catch (error) {
      if (error instanceof Unusable) return [];
      throw error;
    }
  });
}

/** Gives the arguments with their defaults, or throws an error that has all the problems of the plain ones. */
export function readComponent<Schema extends z.ZodObject>(
  signature: Signature<Schema>,
  name: string,
  given: object | undefined,
): z.output<Schema> {
  const place = placeOf(signature, name);
  const fields = Object.entries<z.ZodType>(signature.schema.shape);
  const copy = outline(given ?? {});
  const onlyNames = z.strictObject(Object.fromEntries(fields.map(([key]) => [key, z.unknown().optional()])));
  const problems = parseArgument(onlyNames, copy, []).problems.map((unknown): Problem =>
    signature.refusesUnknown ? { key: unknown.key, message: unknown.message.replace(", and ignored", "") } : unknown,
  );
  const valid: Record<string, unknown> = {};
  const known: Record<string, unknown> = {};
  for (const [key, schema] of fields) {
    const result = parseArgument(schema, valueAt(copy, [key]), [key]);
    problems.push(...result.problems);
    if (result.problems.some(isError)) continue;
    valid[key] = settle(place, result.data, valueAt(given, [key]), [key]);
    if (!holdsPending(valueAt(copy, [key]))) known[key] = valid[key];
  }
  problems.push(...brokenRules(signature.rules ?? [], valid), ...brokenRules(signature.valueRules ?? [], known));
  const error = report(place, problems);
  if (error) throw error;
  return valid as z.output<Schema>;
}

/** The values of arguments that `readComponent` gave, once they are known and have passed the `valueRules`. */
export function onceKnown<Schema extends z.ZodObject>(
  signature: Signature<Schema>,
  name: string,
  args: Omit<z.output<Schema>, "host">,
) {
  const check = (data: unknown) => ({ data, problems: brokenRules(signature.valueRules ?? [], data as object) });
  return checkedOutput(placeOf(signature, name), args, check) as pulumi.Output<pulumi.UnwrappedObject<typeof args>>;
}
