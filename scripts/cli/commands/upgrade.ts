import type { Command } from "commander";
import { upgradeEnvironment } from "../../../components/operations/upgrade/upgrade";
import { examples, print, printJson } from "../../terminal/output";
import { withEnvironment } from "../shared/connect";

export function register(program: Command): void {
  program
    .command("upgrade")
    .description("Roll the newest packages of cluster.version through the hosts: replicas first, the writer last.")
    .argument("<stack>", "a stack's name or file")
    .option("--dry-run", "show the versions and run the checks, but upgrade nothing")
    .option("--new-series", "confirm a change of series, after you have changed cluster.version")
    .option("--json", "print the versions that the nodes had and were offered as JSON")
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
