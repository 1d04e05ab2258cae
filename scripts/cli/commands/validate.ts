import type { Command } from "commander";
import { planCapacity } from "../../../components/capacity/plan";
import { loadStack } from "../../../components/config/load";
import { formatProblem, InputError } from "../../../components/core/errors";
import { examples, print, printJson, warn } from "../../terminal/output";

function validate(nameOrFile: string, { json }: { json?: boolean }): void {
  try {
    const stack = loadStack(nameOrFile);
    // Planning reads the growth history, which is input too.
    const warnings = [...stack.warnings, ...planCapacity(stack).warnings];
    if (json) return printJson({ valid: true, errors: [], warnings });
    for (const warning of warnings) warn(formatProblem(warning));
    print(`The stack ${stack.name} is valid.`);
  } catch (error) {
    if (json && error instanceof InputError) printJson({ valid: false, errors: error.problems, warnings: [] });
    throw error;
  }
}

export function register(program: Command): void {
  program
    .command("validate")
    .description("Check a stack file, and report all its problems. The command contacts no host and needs no secrets.")
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .option("--json", "Print the result as JSON.")
    .addHelpText("after", examples("galerakit validate prod", "galerakit validate stacks/Pulumi.prod.yaml --json"))
    .action(validate);
}
