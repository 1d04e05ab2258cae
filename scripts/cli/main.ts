import { CommanderError } from "commander";
import { reportError } from "../../components/core/errors";
import { buildProgram } from "./program";

async function run(argv: string[]): Promise<void> {
  const program = await buildProgram(argv[2]);
  await program.parseAsync(argv);
}

export function main(argv: string[]): void {
  // A reader such as `head` may leave early. An operation must still run to its end.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
  run(argv).catch((error: unknown) => {
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : 2;
    else reportError(error);
  });
}
