// What a component accepts: a schema for each argument, and rules that span several values.
import type * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import type { Problem } from "../../core/errors";

export type Rule<Args> = (args: Args) => Problem[];

export interface Signature<Schema extends z.ZodObject> {
  component: string;
  schema: Schema;
  /** A rule that reads an invalid argument is skipped, so each should read few. Its warnings are dropped. */
  rules?: Rule<z.output<Schema>>[];
  /** Rules for arguments that may be outputs. `onceKnown` applies them when the values are there. */
  valueRules?: Rule<pulumi.UnwrappedObject<Omit<z.output<Schema>, "host">>>[];
  /** Whether an unknown argument is an error. Otherwise it is a warning, so that released programs keep working. */
  refusesUnknown?: boolean;
}

/** `Args` is the component's public interface. An argument that has no schema here fails to compile. */
export function signature<Args>(component: string) {
  return <Shape extends Record<keyof Args, z.ZodType>>(
    shape: Shape,
    rules: Omit<Signature<z.ZodObject<Shape, z.core.$strict>>, "component" | "schema"> = {},
  ): Signature<z.ZodObject<Shape, z.core.$strict>> => ({ component, schema: z.strictObject(shape), ...rules });
}

export type Checked<Of extends { schema: z.ZodType }> = z.output<Of["schema"]>;

/** For lists whose entries become resources, which are named after them. */
export function repeatedNames(lists: Record<string, { name: string }[]>): Problem[] {
  const all = Object.entries(lists).flatMap(([key, list]) =>
    list.map(({ name }, index) => ({ name, key: `${key}[${index}]` })),
  );
  return all.flatMap((entry) => {
    const first = all.find(({ name }) => name === entry.name) ?? entry;
    const message = `${entry.name} is the name of ${first.key} too. Each needs its own.`;
    return first === entry ? [] : [{ key: `${entry.key}.name`, message }];
  });
}

/** The stack file's checks speak of its keys. This puts a component's arguments in their place, in advice too. */
export function reworded(problems: Problem[], argumentOf: Record<string, string>): Problem[] {
  const reword = (text: string) =>
    Object.entries(argumentOf).reduce(
      (result, [key, argument]) =>
        result.replace(new RegExp(`(?<![\\w.])${key.replaceAll(".", "\\.")}(?!\\w)`, "g"), argument),
      text,
    );
  return problems.map((problem) => ({ ...problem, key: reword(problem.key), message: reword(problem.message) }));
}
