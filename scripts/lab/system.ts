// Tools, locks and files on the machine that holds the lab.
import { once } from "node:events";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { OperationError } from "../../components/core/errors";
import { NAMESPACE_FILE } from "./paths";

/** Runs a tool on this machine and gives its output. A failure carries the tool's own words. */
export async function run(tool: string, args: string[], options: execa.Options = {}): Promise<string> {
  const result = await execa(tool, args, { ...options, reject: false });
  if (result.failed) throw new OperationError(`${tool} failed: ${result.stderr || result.command}`);
  return result.stdout;
}

export function runInLabNetwork(tool: string, args: string[]): Promise<string> {
  return run("nsenter", [`--net=${NAMESPACE_FILE}`, tool, ...args]);
}

/** Holds a machine-wide lock during `work`. The kernel frees it if this process dies. */
export async function withLock<T>(name: string, mode: "shared" | "exclusive", work: () => Promise<T>): Promise<T> {
  const holder = execa("flock", [`--${mode}`, `/run/lock/galerakit-lab.${name}`, "-c", "echo; exec cat"]);
  // The holder prints a line once it has the lock, and ends when its input closes.
  await Promise.race([holder, holder.stdout && once(holder.stdout, "data")]);
  try {
    return await work();
  } finally {
    holder.stdin?.end();
    await holder;
  }
}

export function readIfPresent(file: string): string | undefined {
  try {
    return readFileSync(file, "utf8");
  } catch (error) {
    // A cgroup's files answer ENODEV while it is being removed.
    if (["ENOENT", "ENODEV"].includes((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw error;
  }
}

/** Readers see the old text or the new, never a part. */
export function writeWhole(file: string, text: string, mode = 0o644): void {
  mkdirSync(path.dirname(file), { recursive: true });
  const draft = `${file}.${process.pid}`;
  writeFileSync(draft, text, { mode });
  renameSync(draft, file);
}

export function lastLines(file: string, count = 15): string {
  return (readIfPresent(file) ?? "").trimEnd().split("\n").slice(-count).join("\n");
}
