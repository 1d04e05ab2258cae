import type { Command } from "commander";
import { loadStack } from "../../../components/config/load";
import { InputError } from "../../../components/core/errors";
import { withoutRemovalSteps } from "../../../components/operations/forget/forget";
import { hostsOf } from "../../../components/spec/hosts";
import { examples, print } from "../../terminal/output";
import { askPulumi } from "../common/connect";

async function forget(nameOrFile: string, host: string): Promise<void> {
  const stack = loadStack(nameOrFile);
  const listed = hostsOf(stack.spec).find(({ name }) => name === host);
  if (listed) throw InputError.at(listed.key, "is still in the stack file. Take it out first.");
  const { state, steps } = withoutRemovalSteps(await askPulumi(stack, ["stack", "export"]), host);
  if (steps === 0) throw InputError.at(host, `the stack ${stack.name} has no steps left to run on such a host.`);
  await askPulumi(stack, ["stack", "import"], state);
  print(`The next \`pulumi up\` removes ${host} without contacting it. Make sure that it never starts again.`);
}

export function register(program: Command): void {
  program
    .command("forget")
    .description("Let `pulumi up` remove a host that is gone for good, without contacting that host.")
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .argument("<host>", "The name of the host, which you must first take out of the stack file.")
    .addHelpText("after", examples("galerakit forget prod db3 && pulumi up"))
    .action(forget);
}
