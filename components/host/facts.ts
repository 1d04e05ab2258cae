// Schemas for what host scripts report, as lines of "name<tab>value". A fact that is missing or malformed is an error,
// because a default such as "no data" could make galerakit bootstrap over a cluster.
import { OperationError } from "../core/errors";

/** Each name's values, still escaped. */
type Lines = Map<string, string[]>;

export interface Fact<Value> {
  /** The names under which a script prints it. */
  names(name: string): string[];
  read(lines: Lines, name: string): Value;
}

export type FactSchema = Record<string, Fact<unknown>>;
export type FactsOf<Schema> = { [Name in keyof Schema]: Schema[Name] extends Fact<infer Value> ? Value : never };

const NONE = "\\N";

const unescaped = (text: string) =>
  text.replace(/\\([\\nt])/g, (_, code: string) => ({ n: "\n", t: "\t" })[code] ?? code);

/** The value is never shown, since it can be a secret. */
function single<Value>(expected: string, parse: (text: string) => Value | undefined): Fact<Value> {
  return {
    names: (name) => [name],
    read(lines, name) {
      const [text, ...others] = lines.get(name) ?? [];
      if (text === undefined) throw new OperationError(`the fact ${name} is missing`);
      if (others.length > 0) throw new OperationError(`the fact ${name} is there more than once`);
      const value = text === NONE ? undefined : parse(unescaped(text));
      if (value === undefined) throw new OperationError(`the fact ${name} is not ${expected}`);
      return value;
    },
  };
}

export const namesIn = (schema: FactSchema, prefix = ""): string[] =>
  Object.entries(schema).flatMap(([name, one]) => one.names(prefix + name));

function readAll<Schema extends FactSchema>(schema: Schema, lines: Lines, prefix = ""): FactsOf<Schema> {
  const entries = Object.entries(schema).map(([name, one]) => [name, one.read(lines, prefix + name)]);
  return Object.fromEntries(entries) as FactsOf<Schema>;
}

function optional<Value>(inner: Fact<Value>): Fact<Value | undefined> {
  return {
    ...inner,
    read: (lines, name) => (inner.names(name).some((one) => lines.has(one)) ? inner.read(lines, name) : undefined),
  };
}

const list: Fact<string[]> = { names: (name) => [name], read: (lines, name) => lines.get(name)?.map(unescaped) ?? [] };

const everything: Fact<Map<string, string>> = {
  names: () => [],
  read: (lines) => new Map([...lines].map(([name, [text = ""]]) => [name, unescaped(text)])),
};

export const fact = {
  text: single("a text", (text) => text),
  /** What `flag_fact` prints. */
  flag: single("true or false", (text) => (text === "true" ? true : text === "false" ? false : undefined)),
  number: single("a number", (text) => (/^\s*-?\d+(\.\d+)?\s*$/.test(text) ? Number(text) : undefined)),
  oneOf: <const Word extends string>(...words: Word[]) =>
    single(`one of ${words.join(", ")}`, (text) => words.find((word) => word === text)),
  /** A line for each item, and so none for an empty list. */
  list,
  /** For `no_fact` and `file_fact`, which say that there is no such thing. The line itself must be there. */
  orNone: <Value>(inner: Fact<Value>): Fact<Value | undefined> => ({
    ...inner,
    read: (lines, name) => (lines.get(name)?.join() === NONE ? undefined : inner.read(lines, name)),
  }),
  /** For a fact that only some cases have, such as the text of an error. */
  optional,
  /** Facts that come together or not at all. */
  group: <Schema extends FactSchema>(schema: Schema) =>
    optional({ names: () => namesIn(schema), read: (lines) => readAll(schema, lines) }),
  /** A group whose facts are printed as `<the group's name>.<the fact's name>`. */
  section: <Schema extends FactSchema>(schema: Schema) =>
    optional({
      names: (name) => namesIn(schema, `${name}.`),
      read: (lines, name) => readAll(schema, lines, `${name}.`),
    }),
  /** Every line of the answer, where the names are the server's. */
  everything,
};

/** Lines that are no facts, such as a login's greeting, are passed over. */
export function readFacts<Schema extends FactSchema>(schema: Schema, stdout: string): FactsOf<Schema> {
  const lines: Lines = new Map();
  for (const [, name = "", text = ""] of stdout.matchAll(/(?<=^|\n)([\w.-]+)\t([^\n]*)/g)) {
    if (!lines.get(name)?.push(text)) lines.set(name, [text]);
  }
  return readAll(schema, lines);
}
