// The tree of commands, from which the command line parses and docs/commands.md is written.
import { readdirSync } from "node:fs";
import path from "node:path";
import { Command } from "commander";
import { packageRoot } from "../../components/core/assets";
import { examples } from "../terminal/output";

/** What each file in commands/ exports. The file's name is the command's name. */
interface CommandModule {
  register(program: Command): void;
}

export const EXIT_CODES = {
  0: "The command succeeded.",
  1: "A check or an operation failed, or was refused.",
  2: "The input is wrong: an argument, a flag or the stack file.",
};

/** A list of commands shows only the first sentence of each description. */
export const summaryOf = (command: Command): string => command.description().split(/(?<=\.) /)[0] ?? "";

/** If `wanted` is a command, no other is loaded, which keeps `galerakit size` fast. */
export async function buildProgram(wanted?: string): Promise<Command> {
  const { version } = (await import(path.join(packageRoot, "package.json"))) as { version: string };
  const exitCodes = Object.entries(EXIT_CODES).map(([code, meaning]) => `  ${code}  ${meaning}`);
  const program = new Command("galerakit")
    .description("Size, build and operate MariaDB Galera clusters from a Pulumi stack file.")
    .version(version, "-V, --version", "Print the version of galerakit.")
    .helpOption("-h, --help", "Show the usage and examples.")
    .helpCommand("help [command]", "Show the usage and examples of a command.")
    .configureHelp({ subcommandDescription: summaryOf })
    .addHelpText("after", `\nExit codes:\n${exitCodes.join("\n")}`)
    .addHelpText("after", examples("galerakit init prod", "galerakit size prod", "galerakit help restore"))
    .showHelpAfterError("Add --help for usage and examples.")
    .exitOverride();

  const folder = path.join(__dirname, "commands");
  // Tests load the source, and everything else the compiled files.
  const names = readdirSync(folder).flatMap((file) => /^([a-z-]+)\.[jt]s$/.exec(file)?.[1] ?? []);
  const named = names.filter((name) => name === wanted);
  for (const name of named.length > 0 ? named : names) {
    ((await import(path.join(folder, name))) as CommandModule).register(program);
  }
  return program;
}
