import { readdirSync } from "node:fs";
import path from "node:path";
import { Command, CommanderError } from "commander";
import { packageRoot } from "../../components/core/assets";
import { reportError } from "../../components/core/errors";
import { examples } from "../terminal/output";

/** What each file in commands/ exports. The file's name is the command's name. */
interface CommandModule {
  register(program: Command): void;
}

async function run(argv: string[]): Promise<void> {
  const { version } = (await import(path.join(packageRoot, "package.json"))) as { version: string };
  const program = new Command("galerakit")
    .description("Size, build and operate MariaDB Galera clusters from a Pulumi stack file.")
    .version(version)
    .addHelpText("after", examples("galerakit init prod", "galerakit size prod", "galerakit help restore"))
    .showHelpAfterError("Add --help for usage and examples.")
    .exitOverride();

  const folder = path.join(__dirname, "commands");
  const names = readdirSync(folder).flatMap((file) => /^([a-z-]+)\.js$/.exec(file)?.[1] ?? []);
  // Only the command that runs is loaded, which keeps `galerakit size` fast.
  const named = names.filter((name) => name === argv[2]);
  for (const name of named.length > 0 ? named : names) {
    ((await import(path.join(folder, name))) as CommandModule).register(program);
  }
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
