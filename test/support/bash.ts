// Runs the hosts' own code here, for the tests that hold it and TypeScript to one table of cases.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { shellQuote } from "../../components/host/quote";
import { bundleScript } from "../../components/host/script";

export const command = (...words) => words.map((word) => shellQuote(String(word))).join(" ");

/** Shell that prints whether a condition holds. */
export const whether = (condition) => `if ${condition}; then echo true; else echo false; fi`;

/** What each piece of code prints. One bash runs them all, each in a subshell, and any that fails is an error. */
export function runEach(scripts: string[], pieces: string[]): string[] {
  const input = [bundleScript(...scripts), ...pieces.map((code) => `(\n${code}\n) </dev/null\nprintf '\\0'`)].join(
    "\n",
  );
  const { stdout, stderr } = execa.sync("bash", { input });
  if (stderr) throw new Error(stderr);
  return stdout.split("\0", pieces.length).map((text) => text.trim());
}

/** Runs `use` with a folder that holds these files. */
export function withFiles<T>(files: Record<string, string>, use: (folder: string) => T): T {
  const folder = mkdtempSync(path.join(tmpdir(), "galerakit-"));
  try {
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
      writeFileSync(path.join(folder, name), text);
    }
    return use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
