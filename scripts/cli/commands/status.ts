import type { Command } from "commander";
import { renderStatus } from "../../../components/operations/status/render";
import { gatherStatus } from "../../../components/operations/status/status";
import { examples, print, printJson } from "../../terminal/output";
import { withEnvironment } from "../shared/connect";

export function register(program: Command): void {
  program
    .command("status")
    .description("Show nodes, writer, replicas, volumes and backups. Exits 1 when something is wrong.")
    .argument("<stack>", "a stack's name or file")
    .option("--json", "print the result as JSON")
    .addHelpText("after", examples("galerakit status prod", "galerakit status prod --json | jq .writer"))
    .action(async (stack: string, { json }: { json?: boolean }) => {
      const status = await withEnvironment(stack, gatherStatus);
      if (json) printJson(status);
      else print(renderStatus(status));
      if (!status.healthy) process.exitCode = 1;
    });
}
