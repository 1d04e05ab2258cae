// What `galerakit replica` prints.
import { renderTable } from "../../../components/core/table";
import { DATABASE_PORT } from "../../../components/mariadb/ports";
import type { Promotion } from "../../../components/operations/promotion/promote";
import type { ReplicaStatus } from "../../../components/resources/replica/assess";

const seconds = (count: number | null) => (count === null ? "-" : `${count} s`);

export function renderReplicas(replicas: ReplicaStatus[]): string {
  const rows = replicas.flatMap(({ name, state, position, connections }) => {
    const sources = connections.map((one) => [
      one.name ? `${one.source} (${one.name})` : one.source,
      seconds(one.lagSeconds),
      seconds(one.delaySeconds),
    ]);
    const [first = ["-", "-", "-"], ...others] = sources;
    return [[name, state, ...first, position || "-"], ...others.map((source) => ["", "", ...source])];
  });
  const notes = replicas.flatMap(({ name, problems, skipped }) =>
    [
      ...problems,
      ...(skipped.length > 0
        ? [`it has skipped ${skipped.join(", ")}, so it differs from its source until it is reseeded.`]
        : []),
    ].map((note) => `${name}: ${note}`),
  );
  return [
    renderTable([["Replica", "State", "Source", "Lag", "Delay", "Position"], ...rows]),
    ...(notes.length > 0 ? ["", ...notes] : []),
  ].join("\n");
}

export function renderPromotion(promotion: Promotion): string {
  const { replica, address, position, loss, lost, fenced, keptOut, exemptAccounts, dormantEvents } = promotion;
  const unguarded = promotion.notFenced.filter((name) => !keptOut.includes(name));
  const { refusals, rows } = promotion.checked;
  const verdicts = {
    none: [
      "It has reached the cluster's last GTID.",
      refusals
        ? "No node has refused a transaction since it was seeded."
        : "The nodes' record of refused transactions may not reach back to its seed, so it may hold one.",
      rows
        ? "Its rows equalled the cluster's just before the handover."
        : "Rows were not compared: --verify does that.",
    ].join(" "),
    some: `Lost: ${lost.join("; ")}.`,
    unknown:
      "It has applied all that it received. Its source could not be asked for more, so later transactions may be lost.",
  };
  const lines = [
    `${replica} is writable, at ${position || "an empty position"}. Point the clients at ${address}:${DATABASE_PORT}.`,
    verdicts[loss],
    fenced.length > 0 && `Read-only from now on: ${fenced.join(", ")}.`,
    keptOut.length > 0 &&
      `Not reached, and kept out of the cluster: ${keptOut.join(", ")}. When it is back, \`galerakit drift <stack> --fix\` lets it join read-only.`,
    unguarded.length > 0 &&
      `Not reached, and writable when it returns: ${unguarded.join(", ")}. Keep clients away, and run this command again then.`,
    exemptAccounts.length > 0 &&
      `These accounts have READ_ONLY ADMIN and can still write there: ${exemptAccounts.join(", ")}.`,
    dormantEvents.length > 0 &&
      "No node could tell which events were enabled. Run the statements of those that should be:",
    ...dormantEvents.map((statement) => `  ${statement};`),
  ];
  return lines.filter(Boolean).join("\n");
}
