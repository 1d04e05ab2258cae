import type { Command } from "commander";
import { upgradeEnvironment } from "../../../components/operations/upgrade/upgrade";
import { examples, print, printJson } from "../../terminal/output";
import { withEnvironment } from "../common/connect";

export function register(program: Command): void {
  program
    .command("upgrade")
    .description(
      "Upgrade MariaDB to the newest packages of `cluster.version`. " +
        "The upgrade is a rolling one: the replicas go first, and the writer goes last.",
    )
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .option("--dry-run", "Show the versions and run the checks, but upgrade nothing.")
    .option("--new-series", "Confirm the move to a new MariaDB series, after you have changed `cluster.version`.")
    .option("--json", "Print the result as JSON, with the version that each node had and the one that it was offered.")
    .addHelpText(
      "after",
      examples(
        "galerakit upgrade prod --dry-run",
        "galerakit upgrade prod",
        "galerakit upgrade prod --new-series && pulumi up",
      ),
    )
    .action(async (stack: string, options: { dryRun?: boolean; newSeries?: boolean; json?: boolean }) => {
      const nodes = await withEnvironment(stack, (environment) => upgradeEnvironment(environment, options));
      if (options.json) printJson({ upgraded: !options.dryRun, nodes });
      else print(options.dryRun ? "The checks pass. Nothing was upgraded." : "All hosts run the newest packages.");
    });
}
