import { createInterface } from "node:readline";
import type { Call } from "../../host/descriptor";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { backupObserver } from "./scripts";

/** Runs a host script whose output is progress, and passes each line on as it comes. Facts are left to the caller. */
export async function runAloud<Result>({ ssh, say }: Context, host: Target, call: Call<Result>): Promise<Result> {
  const { process, result } = await ssh.start(host, call);
  process.stdin?.end();
  if (process.stdout) {
    createInterface(process.stdout).on("line", (line) => !line || line.includes("\t") || say(`${host.name}: ${line}`));
  }
  return result;
}

/** Runs the program that cron runs, such as `run force` or `drill`. */
export async function runJob(context: Context, host: Target, ...words: string[]): Promise<void> {
  await runAloud(context, host, backupObserver.run_program({ ARGUMENTS: words }));
}
