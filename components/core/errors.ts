/** One thing wrong with, or worth a warning about, the user's input. */
export interface Problem {
  /** The key, such as `cluster.nodes.db1.address`, or a flag or file name. */
  key: string;
  /** What is wrong, and the way out. */
  message: string;
  /** `file:line`, where it is known. */
  place?: string;
  /** Warnings are printed and stop nothing. The default is an error. */
  severity?: "error" | "warning";
}

export function warningAt(key: string, message: string): Problem {
  return { key, message, severity: "warning" };
}

export function problemIf(condition: unknown, key: string, message: string): Problem[] {
  return condition ? [{ key, message }] : [];
}

export function formatProblem({ place, key, message }: Problem): string {
  return `${[place, key].filter(Boolean).join(" ")}: ${message}`;
}

/**
 * For errors that users read. Besides being noise, stack frames can stall Pulumi's runner: Node 20 takes many seconds
 * to colour those of the SDK.
 */
export function withoutFrames<T extends Error>(error: T): T {
  if (!process.env.GALERAKIT_DEBUG) error.stack = error.message;
  return error;
}

/** Bad input, found before any host is touched. Commands exit 2. */
export class InputError extends Error {
  constructor(readonly problems: Problem[]) {
    super(problems.map(formatProblem).join("\n"));
    withoutFrames(this);
  }

  static at(key: string, message: string): InputError {
    return new InputError([{ key, message }]);
  }
}

/** A check or an operation that failed or was refused. Commands exit 1. */
export class OperationError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Prints an error without a stack trace and sets the exit code that belongs to it. */
export function reportError(error: unknown): void {
  const detail = process.env.GALERAKIT_DEBUG && error instanceof Error ? error.stack : messageOf(error);
  process.stderr.write(`${detail}\n`);
  process.exitCode = error instanceof InputError ? 2 : 1;
}
