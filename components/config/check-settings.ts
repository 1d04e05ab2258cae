// The server settings of a whole stack: the cluster's, each replica's, and how they fit the rest.
import { formatProblem, warningAt, type Problem } from "../core/errors";
import { formatDuration } from "../core/units";
import { checkSettings } from "../mariadb/settings/check";
import { checkSetting } from "../mariadb/settings/check-one";
import { FIXED_SETTINGS } from "../mariadb/settings/effect";
import { sameValues } from "../mariadb/settings/entries";
import type { Settings } from "../mariadb/settings/schema";
import { hasVariableTable, seriesFor } from "../mariadb/settings/variable-table";
import { inheritSettings } from "../resources/replica/config";
import { backupPolicy } from "../spec/backup-policy";
import type { StackSpec } from "../spec/schema";

/** Binary logs must outlive everything that reads them late. */
function checkRetention(spec: StackSpec): Problem[] {
  const { retention } = spec.capacity.binlog;
  const kept = `binary logs are kept for ${formatDuration(retention)} only`;
  const delayed = Object.entries(spec.replicas).filter(
    ([, { followCluster, delay }]) => followCluster && delay >= retention,
  );
  const problems = delayed.map(([name, { delay }]) => ({
    key: `replicas.${name}.delay`,
    message:
      `is ${formatDuration(delay)}, but ${kept}, so after a restart the replica could not fetch what it has yet to ` +
      "apply. Shorten it, or raise capacity.binlog.retention.",
  }));
  const policy = backupPolicy(spec);
  for (const [key, { takesBackups, longestIntervalSeconds }] of [
    ["backup.every", policy.replica],
    ["backup.nodes.every", policy.galera],
  ] as const) {
    if (!takesBackups || longestIntervalSeconds < retention) continue;
    problems.push({
      key: "capacity.binlog.retention",
      message:
        `${kept}, but up to ${formatDuration(longestIntervalSeconds)} pass between backups, so some changes could ` +
        `not be restored. Raise it, or shorten ${key}.`,
    });
  }
  return problems;
}

function checkReplica(spec: StackSpec, name: string, settings: Settings): Problem[] {
  const { version } = spec.cluster;
  const key = `replicas.${name}.settings`;
  const inCluster = checkSettings(spec.cluster.settings, { version, role: "galera", key }).map(formatProblem);
  const merged = inheritSettings(spec.cluster.settings, settings, version);
  // What is wrong with an inherited setting in itself has been said for the cluster.
  const problems = checkSettings(merged, { version, role: "replica", key }).filter(
    (problem) =>
      Object.hasOwn(settings, problem.key.slice(key.length + 1)) || !inCluster.includes(formatProblem(problem)),
  );
  // A replica starts as a copy of a node's files, so it gets the cluster's values of these.
  for (const [written, value] of Object.entries(settings)) {
    const { entry } = checkSetting(written, value, { version, role: "replica", key });
    if (!entry || !FIXED_SETTINGS.includes(entry.name)) continue;
    const same = Object.entries(spec.cluster.settings).some((setting) => {
      const other = checkSetting(...setting, { version, role: "galera", key }).entry;
      return other?.name === entry.name && sameValues(other, entry);
    });
    const message = "must be the same in cluster.settings, because a replica starts as a copy of a node's files.";
    if (!same) problems.push({ key: `${key}.${written}`, message });
  }
  return problems;
}

export function checkStackSettings(spec: StackSpec): Problem[] {
  const { version, settings } = spec.cluster;
  const series = seriesFor(version).join(" and ");
  const message = `settings are checked against the variable table of MariaDB ${series}. Each server checks them again.`;
  const unsure = !hasVariableTable(version) && Object.keys(settings).length > 0;
  return [
    ...(unsure ? [warningAt("cluster.version", message)] : []),
    ...checkSettings(settings, { version, role: "galera", key: "cluster.settings" }),
    ...Object.entries(spec.replicas).flatMap(([name, replica]) => checkReplica(spec, name, replica.settings)),
    ...checkRetention(spec),
  ];
}
