import { withStackName } from "../../components/host/stack-name";

let stackName: string | undefined;

/** From now on, advice names the stack as the user did. */
export function showStackAs(nameOrFile: string): void {
  stackName = nameOrFile;
}

const line = (text: string) => (text.endsWith("\n") ? text : `${text}\n`);

/** A command's result, on stdout. */
export function print(text: string): void {
  process.stdout.write(line(withStackName(text, stackName)));
}

export function printJson(value: unknown): void {
  const named = (_: string, part: unknown) => (typeof part === "string" ? withStackName(part, stackName) : part);
  process.stdout.write(line(JSON.stringify(value, named, 2)));
}

/** On stderr, so that `--json` output stays clean. */
export function progress(text: string): void {
  process.stderr.write(`${withStackName(text, stackName)}\n`);
}

export function warn(text: string): void {
  progress(`warning: ${text}`);
}

/** The closing section of a command's `--help`. */
export function examples(...lines: string[]): string {
  return `\nExamples:\n${lines.map((line) => `  ${line}`).join("\n")}`;
}
