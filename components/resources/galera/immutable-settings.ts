// What cannot change on a cluster that has data.
import { optionValues } from "../../mariadb/settings/change";
import { FIXED_SETTINGS } from "../../mariadb/settings/effect";

const NEW_STACK = "To change it, restore a backup into a new stack.";

const FIXED_KEYS: Record<string, { key: string; reason: string }> = {
  wsrep_cluster_name: { key: "cluster.name", reason: "nodes with different names refuse each other" },
  wsrep_gtid_domain_id: { key: "cluster.gtidDomainId", reason: "replicas and backups name their positions by it" },
  server_id: { key: "cluster.serverId", reason: "nodes would give one transaction different GTIDs" },
};

/** Why a node that has run with the option file `old` cannot roll to `next`. */
export function unrollableChanges(old: string, next: string): string[] {
  if (!old) return [];
  const [before, after] = [optionValues(old), optionValues(next)];
  const settings = FIXED_SETTINGS.map(
    (name) => [name, { key: `cluster.settings.${name}`, reason: "it is fixed when the data files are made" }] as const,
  );
  const problems = [...Object.entries(FIXED_KEYS), ...settings]
    .filter(([name]) => before.get(name) !== after.get(name))
    .map(
      ([name, { key, reason }]) =>
        `${key} cannot change from ${before.get(name) ?? "its default"} to ${after.get(name) ?? "its default"}: ${reason}. Put the old value back. ${NEW_STACK}`,
    );
  if (before.has("ssl_ca") !== after.has("ssl_ca")) {
    problems.push(
      `tls.enabled cannot change: nodes with and without TLS cannot talk to each other. Put the old value back. ${NEW_STACK}`,
    );
  }
  return problems;
}
