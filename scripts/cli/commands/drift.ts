import type { Command } from "commander";
import { renderTable } from "../../../components/core/table";
import { shellQuote } from "../../../components/host/quote";
import { findDrift, fixDrift, type Finding } from "../../../components/operations/drift/drift";
import { withClusterLock } from "../../../components/resources/galera/lock";
import { examples, print, printJson } from "../../terminal/output";
import { withEnvironment } from "../common/connect";

const table = (findings: Finding[]) =>
  renderTable(findings.map(({ host, part, difference }) => [host, part, difference]));

function drift(stack: string, { fix, json }: { fix?: boolean; json?: boolean }): Promise<void> {
  return withEnvironment(stack, async (environment) => {
    const { nodes, arbitrators, replicas } = environment;
    const hosts = { nodes, arbitrators, replicas, version: environment.stack.spec.cluster.version };
    const found = await findDrift(environment, hosts);
    let remaining = found;
    if (fix && found.length > 0) {
      await withClusterLock(environment, nodes, "galerakit drift --fix", () => fixDrift(environment, hosts), {
        wait: false,
      });
      remaining = await findDrift(environment, hosts);
    }
    if (remaining.length > 0) process.exitCode = 1;
    if (json) return printJson({ found, remaining });
    if (found.length === 0) return print("The hosts are as `pulumi up` left them.");
    print(table(found));
    if (!fix) print(`\n\`galerakit drift ${shellQuote(stack)} --fix\` puts this back.`);
    else print(remaining.length === 0 ? "\nAll of it is repaired." : `\nThis is left:\n${table(remaining)}`);
  });
}

export function register(program: Command): void {
  program
    .command("drift")
    .description(
      "Find what has changed on the hosts since the last `pulumi up`. The command compares files, firewall rules, " +
        "systemd units, live server settings and accounts. It exits with code 1 if a difference remains.",
    )
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .option("--fix", "Undo the changes and start stopped nodes, without restarting a server that runs.")
    .option("--json", "Print the result as JSON.")
    .addHelpText("after", examples("galerakit drift prod", "galerakit drift prod --fix"))
    .action(drift);
}
