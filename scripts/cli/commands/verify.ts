import type { Command } from "commander";
import { InputError, messageOf } from "../../../components/core/errors";
import { didYouMean } from "../../../components/core/suggest";
import { parsePercent } from "../../../components/core/units";
import type { Target } from "../../../components/host/target";
import { renderVerification } from "../../../components/operations/verify/render";
import { DEFAULT_LOAD, verifyRows } from "../../../components/operations/verify/verify";
import { examples, print, printJson } from "../../terminal/output";
import { withEnvironment, type Environment } from "../common/connect";

interface Flags {
  load: string;
  without?: string[];
  json?: boolean;
}

function parseLoad(text: string): number {
  try {
    return parsePercent(text);
  } catch (error) {
    throw InputError.at("--load", messageOf(error));
  }
}

function chooseHosts({ nodes, replicas }: Environment, without: string[]): { nodes: Target[]; replicas: Target[] } {
  const names = [...nodes, ...replicas].map(({ name }) => name);
  for (const name of without.filter((candidate) => !names.includes(candidate))) {
    const hint = didYouMean(name, names) || ` The choices are ${names.join(", ")}.`;
    throw InputError.at("--without", `there is no node or replica ${name}.${hint}`);
  }
  const wanted = ({ name }: Target) => !without.includes(name);
  const chosen = { nodes: nodes.filter(wanted), replicas: replicas.filter(wanted) };
  if (chosen.nodes.length === 0 || chosen.nodes.length + chosen.replicas.length < 2)
    throw InputError.at(without.length > 0 ? "--without" : "<stack>", "a comparison needs a node and one more server.");
  return chosen;
}

async function verify(stack: string, tables: string[], { load, without = [], json }: Flags): Promise<void> {
  const request = { tables, load: parseLoad(load) };
  await withEnvironment(stack, async (environment) => {
    const result = await verifyRows(environment, { ...request, ...chooseHosts(environment, without) });
    result.leftOut.push(...without.map((host) => ({ host, reason: "--without names it" })));
    if (json) printJson(result);
    else print(renderVerification(result));
    if (result.verdict !== "equal") process.exitCode = 1;
  });
}

export function register(program: Command): void {
  program
    .command("verify")
    .description(
      "Compare the rows of all nodes and replicas, while clients keep writing. The command exits with code 1 unless " +
        "all rows are known to be equal. To test a backup, use `galerakit backup verify`.",
    )
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .argument("[tables...]", "The tables to compare, each as `database` or `database.table`. The default is all.")
    .option("--load <percent>", "Keep each server busy for this share of the time.", `${DEFAULT_LOAD * 100}%`)
    .option(
      "--without <host>",
      "Leave this node or replica out. The flag can be repeated.",
      (host, hosts: string[] = []) => [...hosts, host],
    )
    .option("--json", "Print the result as JSON.")
    .addHelpText(
      "after",
      examples(
        "galerakit verify prod",
        "galerakit verify prod shop.orders billing --load 100%",
        "galerakit verify prod --without delayed1 --json",
      ),
    )
    .action(verify);
}
