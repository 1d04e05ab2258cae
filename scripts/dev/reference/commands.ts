// docs/commands.md, from the same definitions that `--help` shows.
import type { Argument, Command, Option } from "commander";
import { EXIT_CODES, summaryOf } from "../../cli/program";
import { table } from "./table";

const INTRODUCTION = `# Commands

<!-- Written by \`npm run docs\` from the definitions in scripts/cli/commands/. -->

This page lists every command of \`galerakit\`. Add \`--help\` to a command to see the same text in a terminal, and run
\`galerakit --version\` to see which release you have. To build or change a cluster, you run \`pulumi up\`, as
[Getting started](getting-started.md) shows. The [glossary](glossary.md) explains the terms.

- An argument in \`<angle brackets>\` is required, and one in \`[square brackets]\` is optional. \`...\` means that you may
  give several.
- With \`--json\`, a command prints only JSON on standard output. Progress, warnings and errors go to standard error.
- The examples use a stack named \`prod\`, whose cluster is named \`shop\`.`;

const code = (text: string) => `\`${text}\``;
const block = (language: string, lines: string[]) => [`\`\`\`${language}`, ...lines, "```"].join("\n");

/** The words after `galerakit`. */
const wordsOf = (command: Command): string[] => (command.parent ? [...wordsOf(command.parent), command.name()] : []);
const below = (parent: Command): Command[] => parent.commands.flatMap((command) => [command, ...below(command)]);

/** commander keeps added help text only as a listener, so the examples are read from the help that it prints. */
function examplesOf(command: Command): string[] {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  const [, lines] = help.split("\nExamples:\n");
  return lines?.trim().split(/\n\s*/) ?? [];
}

function rowOf(term: string, { description, defaultValue, argChoices }: Argument | Option): string[] {
  const choices = argChoices ? ` The choices are ${argChoices.map(code).join(", ")}.` : "";
  return [code(term), defaultValue === undefined ? "" : code(String(defaultValue)), description + choices];
}

function termOf(argument: Argument): string {
  const name = argument.name() + (argument.variadic ? "..." : "");
  return argument.required ? `<${name}>` : `[${name}]`;
}

function sectionOf(command: Command): string {
  const words = wordsOf(command);
  const rows = [
    ...command.registeredArguments.map((argument) => rowOf(termOf(argument), argument)),
    ...command.options.filter(({ hidden }) => !hidden).map((option) => rowOf(option.flags, option)),
  ];
  return [
    `#${"#".repeat(words.length)} galerakit ${words.join(" ")}`,
    command.description(),
    block("text", [command.createHelp().commandUsage(command)]),
    ...(rows.length > 0 ? [table(["Argument or flag", "Default", "Meaning"], rows)] : []),
    block("sh", examplesOf(command)),
  ].join("\n\n");
}

export function renderCommands(program: Command): string {
  const commands = below(program);
  const index = commands
    .filter((command) => command.commands.length === 0)
    .map((command) => {
      const words = wordsOf(command);
      return [`[${code(words.join(" "))}](#galerakit-${words.join("-")})`, summaryOf(command)];
    });
  const parts = [
    INTRODUCTION,
    table(["Command", "What it does"], index),
    "## Exit codes",
    table(["Code", "Meaning"], Object.entries(EXIT_CODES)),
    ...commands.map(sectionOf),
  ];
  return `${parts.join("\n\n")}\n`;
}
