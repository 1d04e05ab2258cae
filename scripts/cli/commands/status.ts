import type { Command } from "commander";
import { renderStatus } from "../../../components/operations/status/render";
import { gatherStatus } from "../../../components/operations/status/status";
import { examples, print, printJson } from "../../terminal/output";
import { withEnvironment } from "../common/connect";

export function register(program: Command): void {
  program
    .command("status")
    .description(
      "Show the health of the nodes, replicas, volumes and backups. The command also tries a write through the " +
        "endpoint (the VIP or load balancer). It exits with code 1 if something is wrong or could not be seen.",
    )
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .option("--json", "Print the result as JSON.")
    .addHelpText("after", examples("galerakit status prod", "galerakit status prod --json | jq .writer"))
    .action(async (stack: string, { json }: { json?: boolean }) => {
      const status = await withEnvironment(stack, gatherStatus);
      if (json) printJson(status);
      else print(renderStatus(status));
      if (!status.healthy) process.exitCode = 1;
    });
}
