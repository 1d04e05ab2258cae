import type { Command } from "commander";
import { formatProblem } from "../../../components/core/errors";
import { examples, print, printJson } from "../../terminal/output";
import { initStack, type InitOptions, type InitResult } from "../init";

function describe(stack: string, result: InitResult): string {
  const list = (title: string, lines: string[]) => (lines.length > 0 ? [title, ...lines].join("\n  ") : []);
  // A copy that npx found is not on the shell's PATH.
  const galerakit = process.env.npm_command === "exec" ? "npx galerakit" : "galerakit";
  const secrets = result.secretsSkipped
    ? `No secrets were generated. ${result.secretsSkipped}\n` +
      "The first `pulumi up` generates them instead, and keeps them in the encrypted state."
    : "Generated the passwords for replication and for the user app. They are encrypted in the stack file.\n" +
      `Pulumi's current stack is now ${stack}.`;
  return [
    `Wrote ${result.written.join(", ")}.`,
    list("Carried over:", result.carriedOver),
    list("Not carried over:", result.leftOut.map(formatProblem)),
    secrets,
    list("To look at:", result.problems.map(formatProblem)),
    list("Next:", [
      ...result.advice,
      `Edit the lines marked CHANGE in ${result.written.at(-1)}.`,
      `${galerakit} size ${stack}`,
      `eval "$(${galerakit} env ${stack})" && pulumi preview`,
    ]),
  ]
    .flat()
    .join("\n\n");
}

export function register(program: Command): void {
  program
    .command("init")
    .description(
      "Write a new, commented stack file with new secrets. If there is no Pulumi project, the command creates one.",
    )
    .argument("<stack>", "The name of the new stack.")
    .option("--inventory <file>", "Take the hosts and logins from this Ansible inventory (INI or YAML).")
    .option("--group <name>", "Take the Galera nodes from this inventory group. By default, it is found by its name.")
    .option(
      "--replica-group <name>",
      "Take the replicas from this inventory group, or from `none`. By default, it is found by its name.",
    )
    .option(
      "--arbitrator-group <name>",
      "Take the arbitrators from this inventory group, or from `none`. By default, it is found by its name.",
    )
    .option(
      "--settings <file>",
      "Take the server settings from this `my.cnf` or `my.ini`. Repeat the flag for several files.",
      (file, earlier: string[] = []) => [...earlier, file],
    )
    .option("--series <version>", "Use this MariaDB series. The default is 11.8.")
    .option("--json", "Print the result as JSON.")
    .addHelpText(
      "after",
      examples(
        "galerakit init prod",
        "galerakit init prod --inventory hosts.ini --settings my.cnf",
        "galerakit init prod --inventory hosts.yml --group galera_prod --series 10.11",
      ),
    )
    .action(async (stack: string, options: InitOptions & { json?: boolean }) => {
      const result = await initStack(stack, options);
      if (options.json) printJson(result);
      else print(describe(stack, result));
    });
}
