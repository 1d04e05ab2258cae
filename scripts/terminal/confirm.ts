import { createInterface } from "node:readline/promises";
import { InputError } from "../../components/core/errors";

/** Asks on the terminal. Gives nothing if the input ends first. */
export async function ask(question: string): Promise<string | undefined> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr });
  const ended = new Promise<undefined>((resolve) => terminal.once("close", () => resolve(undefined)));
  const answer = await Promise.race([terminal.question(question).catch(() => undefined), ended]);
  terminal.close();
  return answer;
}

/** Returns only if the user has passed the cluster's name with --confirm, or types it on a terminal. */
export async function confirmByName(cluster: string, given: string | undefined, consequence: string): Promise<void> {
  let answer = given;
  if (answer === undefined) {
    if (!process.stdin.isTTY)
      throw InputError.at("--confirm", `${consequence} To go ahead, pass --confirm ${cluster}.`);
    answer = (await ask(`${consequence}\nType the cluster's name, ${cluster}, to go ahead: `)) ?? "";
  }
  if (answer.trim() !== cluster)
    throw InputError.at("--confirm", `the cluster's name is ${cluster}, not "${answer}". Nothing was changed.`);
}
