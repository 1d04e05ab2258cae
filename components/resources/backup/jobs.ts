import { createInterface } from "node:readline";
import type { Context } from "../../host/operation";
import type { Call } from "../../host/ssh";
import type { Target } from "../../host/target";

/** Runs a host script whose output is progress, and passes each line on as it comes. Facts are left to the caller. */
export async function runAloud({ ssh, say }: Context, host: Target, call: Call): Promise<string> {
  const { process, result } = await ssh.start(host, call);
  process.stdin?.end();
  if (process.stdout) {
    createInterface(process.stdout).on("line", (line) => line.includes("\t") || say(`${host.name}: ${line}`));
  }
  return result;
}

/** Runs the program that cron runs, such as `run force` or `drill`. */
export async function runJob(context: Context, host: Target, ...words: string[]): Promise<void> {
  await runAloud(context, host, {
    script: "resources/backup/sh/observe.sh",
    action: "run_program",
    values: { ARGUMENTS: words },
  });
}
