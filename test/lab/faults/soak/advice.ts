// An operator who does what `status` says, and nothing else.
import { waitFor } from "../../../../components/core/wait";
import type { LabStack } from "../../../../scripts/dev/harness";
import { status } from "../../checks/cluster";

/** The commands that change something, in the order in which the problems name them. */
function commandsIn(problems: string[]): string[] {
  const named = [...problems.join("\n").matchAll(/`((?:galerakit|pulumi) [^`]+)`/g)].map(([, command]) => command);
  return named.filter((command) => !/^galerakit (status|doctor|drift \S+$)/.test(command));
}

/** Runs each command that `status` names, once, until the stack is healthy. Gives the commands. */
export async function followAdvice(stack: LabStack): Promise<string[]> {
  const done: string[] = [];
  const healthy = async () => {
    const { healthy, problems } = await status(stack);
    const next = commandsIn(problems).find((command) => !done.includes(command));
    if (next) {
      done.push(next);
      await (next === "pulumi up" ? stack.up() : stack.succeed(...next.split(" ").slice(1)));
    }
    return healthy;
  };
  await waitFor("the advice of `status` to help", healthy, { timeoutSeconds: 480, intervalMs: 500 });
  return done;
}
