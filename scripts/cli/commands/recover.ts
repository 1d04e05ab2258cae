import type { Command } from "commander";
import { InputError } from "../../../components/core/errors";
import { recover } from "../../../components/operations/recovery/recover";
import { namesOf } from "../../../components/resources/galera/facts";
import { withClusterLock } from "../../../components/resources/galera/lock";
import { examples, print } from "../../terminal/output";
import { withEnvironment } from "../shared/connect";

interface Options {
  without?: string[];
  discard?: string[];
  dryRun?: boolean;
}

const names = (words: string[] = []) => words.flatMap((word) => word.split(","));

function run(stack: string, { dryRun, ...flags }: Options): Promise<void> {
  const [without, discard] = [names(flags.without), names(flags.discard)];
  return withEnvironment(stack, async (environment) => {
    const { nodes, arbitrators, replicas } = environment;
    const stranger = [...without, ...discard].find((name) => !nodes.some((node) => node.name === name));
    if (stranger) throw InputError.at(stranger, `is not a node of this stack. The nodes are ${namesOf(nodes)}.`);
    const work = () =>
      recover(environment, { nodes, arbitrators, replicas, without, discard, dryRun: Boolean(dryRun) });
    await withClusterLock(environment, nodes, "galerakit recover", work, { wait: false });
    const running =
      discard.length > 0
        ? `The cluster is running, with ${discard.join(", ")} rebuilt.`
        : "The cluster is running again.";
    print(dryRun ? "Nothing was started. Run this without --dry-run to recover." : running);
  });
}

export function register(program: Command): void {
  program
    .command("recover")
    .description("Start a cluster that has no primary component, from its most advanced node.")
    .argument("<stack>", "a stack's name or file")
    .option("--without <node...>", "go on without an unreachable node, and lose the rows that only it has")
    .option("--discard <node...>", "keep a node's data aside, and let it join as an empty one")
    .option("--dry-run", "stop the nodes and show their positions and the choice, but start nothing")
    .addHelpText(
      "after",
      examples(
        "galerakit recover prod",
        "galerakit recover prod --without db3",
        "galerakit recover prod --discard db3",
      ),
    )
    .action(run);
}
