import { type Command, Option } from "commander";
import { findStackFile, stackNameOf } from "../../../components/config/project";
import { shellQuote } from "../../../components/host/quote";
import { findEngine, selectStack } from "../../engine";
import { examples, print, printJson } from "../../terminal/output";

const fishQuote = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;

const assignments = {
  sh: (name: string, value?: string) => (value === undefined ? `unset ${name}` : `export ${name}=${shellQuote(value)}`),
  fish: (name: string, value?: string) =>
    value === undefined ? `set -e ${name}` : `set -gx ${name} ${fishQuote(value)}`,
};

interface Options {
  shell: keyof typeof assignments;
  json?: boolean;
}

async function printEnv(nameOrFile: string | undefined, { shell, json }: Options): Promise<void> {
  const stack = nameOrFile === undefined ? undefined : stackNameOf(findStackFile(nameOrFile));
  const engine = await findEngine({ install: true, stack });
  if (stack) await selectStack(engine, stack);
  const variables = Object.entries(engine.env);
  if (!json) return print(variables.map(([name, value]) => assignments[shell](name, value)).join("\n"));
  const env = Object.fromEntries(variables.map(([name, value]) => [name, value ?? null]));
  printJson({ engine: engine.description, stack: stack ?? null, env });
}

export function register(program: Command): void {
  program
    .command("env")
    .description(
      "Print the shell variables that `pulumi` needs to work on this project. " +
        "If there is no Pulumi engine on this machine, the command installs one.",
    )
    .argument("[stack]", "The stack to select. If it is new, it is created in Pulumi's backend.")
    .addOption(
      new Option("--shell <name>", "Print the variables for this shell.")
        .choices(Object.keys(assignments))
        .default("sh"),
    )
    .option("--json", "Print the variables as JSON, where `null` means that a variable must be unset.")
    .addHelpText(
      "after",
      examples('eval "$(galerakit env prod)" && pulumi preview', "galerakit env lab --shell fish | source"),
    )
    .action(printEnv);
}
