import { messageOf, OperationError } from "../../../components/core/errors";
import type { Target } from "../../../components/host/target";
import { runJob } from "../../../components/resources/backup/jobs";
import { chooseDonor } from "../../../components/resources/galera/decide";
import { observeCluster } from "../../../components/resources/galera/facts";
import type { Environment } from "../common/connect";
import { backupHosts } from "./hosts";

/** Does `work` on every host, and then fails with the errors of all. */
export async function onEach(hosts: Target[], work: (host: Target) => Promise<unknown>): Promise<void> {
  const outcomes = await Promise.allSettled(hosts.map(work));
  const errors = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [messageOf(outcome.reason)] : []));
  if (errors.length > 0) throw new OperationError(errors.join("\n"));
}

/** As cron would: on each replica that takes backups, and on one node that is not the writer. */
export async function takeBackups(
  environment: Environment,
  { host, force }: { host?: string; force?: boolean },
): Promise<void> {
  const hosts = backupHosts(environment, host);
  const nodes = hosts.filter((target) => environment.nodes.includes(target));
  const node = nodes.length > 1 ? [chooseDonor(await observeCluster(environment.ssh, nodes)).target] : nodes;
  const chosen = [...hosts.filter((target) => !nodes.includes(target)), ...node];
  await onEach(chosen, (target) => runJob(environment, target, "run", force ? "force" : "now"));
}
