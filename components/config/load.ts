import path from "node:path";
import { InputError, type Problem } from "../core/errors";
import { Secret } from "../core/secret";
import type { StackSpec } from "../spec/schema";
import type { Stack } from "../spec/stack";
import { readStackFile, type StackFile } from "./file";
import { findStackFile, stackNameOf } from "./project";
import { validateConfig } from "./validate";

function clearTextSecrets(value: unknown, key: string): Problem[] {
  if (value instanceof Secret) {
    const fix = `pulumi config set --secret --path 'galerakit:${key}'`;
    return value.reveal() === undefined ? [] : [{ key, message: `is a secret in clear text. Set it with: ${fix}` }];
  }
  if (typeof value !== "object" || value === null) return [];
  return Object.entries(value).flatMap(([name, inner]) => clearTextSecrets(inner, key ? `${key}.${name}` : name));
}

/** Where the file's text shows that a value, or an item of a list, is misread, more about that value is noise. */
function withoutEchoes(problems: Problem[], source?: StackFile): Problem[] {
  const misread = (source?.problems ?? []).filter(({ severity }) => severity !== "warning").map(({ key }) => key);
  return problems.filter(({ key }) => !misread.some((other) => other === key || other.replace(/\.\d+$/, "") === key));
}

function finish(file: string, spec: StackSpec | undefined, problems: Problem[], source?: StackFile): Stack {
  const placed = problems.map((problem) => ({ place: source?.placeOf(problem.key), ...problem }));
  const errors = placed.filter((problem) => problem.severity !== "warning");
  if (!spec || errors.length > 0) throw new InputError(errors);
  return { name: stackNameOf(file), file, spec, warnings: placed };
}

/** Validates a stack file that has been read. Throws an InputError with all its errors. */
export function stackFromFile(file: string, source: StackFile): Stack {
  const { spec, problems } = validateConfig(source.config);
  return finish(
    file,
    spec,
    [...source.problems, ...withoutEchoes(problems, source), ...clearTextSecrets(spec, "")],
    source,
  );
}

/**
 * Validates the configuration as Pulumi gives it to the program: decrypted, and merged from all its sources. The
 * stack file, where there is one, adds line numbers and the problems that only its text shows.
 */
export function stackFromConfig(file: string, config: Record<string, unknown>, source?: StackFile): Stack {
  const { spec, problems } = validateConfig(config);
  const inFile = source ? [...source.problems, ...clearTextSecrets(validateConfig(source.config).spec, "")] : [];
  return finish(file, spec, [...inFile, ...withoutEchoes(problems, source)], source);
}

/** Reads and validates a stack, given by name or as a file. It needs no secrets and contacts nothing. */
export function loadStack(nameOrFile: string): Stack {
  const file = findStackFile(nameOrFile);
  return stackFromFile(file, readStackFile(file, path.relative(".", file)));
}
