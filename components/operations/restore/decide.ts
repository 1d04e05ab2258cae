// The decisions of a whole-cluster restore, made before anything is touched.
import { OperationError } from "../../core/errors";
import { formatSize } from "../../core/units";
import { describeGaps, missing, parsePosition, type Gtid } from "../../mariadb/gtid";
import { SEQUENCE_STEP, withoutNodeDomains } from "../../mariadb/identity";
import type { Catalogue } from "../../resources/backup/catalogue";
import { isServing, type NodeFacts } from "../../resources/galera/facts";
import type { ReplicaFacts } from "../../resources/replica/facts";
import { chainOf, endOf, flagFor, isMarked, type RestorePlan } from "./plan";

/** Where the restored cluster's GTIDs begin: beyond all that the old history has used. */
export function firstSequence(domain: number, catalogues: Catalogue[], positions: Gtid[][]): bigint {
  const archived = catalogues.flatMap(({ backups, logs }) => [
    ...backups.map(({ gtid }) => parsePosition(gtid)),
    ...logs.map(endOf),
  ]);
  const used = [...archived, ...positions].flat().filter((gtid) => gtid.domain === domain);
  const highest = used.reduce((most, { sequence }) => (sequence > most ? sequence : most), 0n);
  return ((highest + SEQUENCE_STEP / 2n) / SEQUENCE_STEP + 1n) * SEQUENCE_STEP;
}

export interface Room {
  name: string;
  freeBytes: number;
  usedBytes: number;
  /** The redo log and Galera's cache, which the node makes anew. */
  overheadBytes: number;
}

/** Whether the old data fits beside the restored data. Throws if the restored data does not fit at all. */
export function hasRoomForBoth({ name, freeBytes, usedBytes, overheadBytes }: Room, dataBytes: number): boolean {
  const needed = dataBytes * 1.05 + overheadBytes;
  // What is kept stays until someone deletes it, so the restored data must have room to grow beside it.
  if (freeBytes + usedBytes >= needed) return freeBytes >= needed + dataBytes * 0.2;
  throw new OperationError(
    `${name}: its data volume has room for ${formatSize(freeBytes + usedBytes)}, but the restored data needs ${formatSize(needed)}. ` +
      "Raise capacity.databaseSize and run pulumi up.",
  );
}

export const seriesOf = (version: string): string => version.split(".").slice(0, 2).join(".");

function promotionRefusals({ name, promoted, server }: ReplicaFacts, plan: RestorePlan): string[] {
  if (!promoted) return [];
  if (promoted !== "frozen") return [`${name} is promoted and takes writes. Run galerakit replica freeze first.`];
  if (!server) return [`${name} is promoted, and its server does not answer.`];
  // An earlier point of its own history is the user's choice. Anything else would drop its writes unasked.
  const isOwn = plan.backup.host === name;
  if (isOwn && (plan.point.kind === "gtid" || plan.point.kind === "time")) return [];
  const end =
    plan.point.kind === "latest" ? chainOf(plan.catalogue, plan.backup, true).end : parsePosition(plan.backup.gtid);
  const gaps = missing(end, withoutNodeDomains(server.logged));
  if (gaps.length === 0) return [];
  return [
    `${name} is promoted, and this restore lacks its ${describeGaps(gaps)}. Run galerakit backup run, and restore --from ${name}.`,
  ];
}

/** "Latest" is only as late as the backup host has got. It must not silently drop what other hosts have beyond that. */
export function stalenessRefusals(plan: RestorePlan, known: Gtid[][]): string[] {
  if (plan.point.kind !== "latest") return [];
  const gaps = missing(chainOf(plan.catalogue, plan.backup, true).end, withoutNodeDomains(known.flat()));
  if (gaps.length === 0) return [];
  return [
    `The backups of ${plan.catalogue.name} lack ${describeGaps(gaps)}, which the running hosts have. ` +
      `Stop the writes and let it catch up, or give them up with ${flagFor(plan)}.`,
  ];
}

/** Why the cluster cannot be restored from this plan now. */
export function clusterRefusals(plan: RestorePlan, nodes: NodeFacts[], replicas: ReplicaFacts[]): string[] {
  const { backup } = plan;
  const received = replicas.flatMap(({ server }) => server?.connections.map((connection) => connection.received) ?? []);
  const mayBeReplaced = nodes.some((node) => node.fenced) || !nodes.some(isServing);
  const silent = replicas.filter(({ data }) => data === "unknown" || data === "unmounted");
  const inState = (state: NodeFacts["state"]) => nodes.filter((node) => node.state === state);
  return [
    ...stalenessRefusals(plan, [...nodes.map(({ gtid }) => parsePosition(gtid ?? "")), ...received]),
    ...(isMarked(plan, "filtered")
      ? [`Backup ${backup.id} is of ${backup.host}, whose filters leave data out. Restore its databases one by one.`]
      : []),
    ...inState("Unreachable").map(
      ({ error }) => `${error} It could come back with the old data: bring it up, or take it out of the stack.`,
    ),
    ...inState("Unprepared").map(
      ({ name }) => `${name} is not set up. Raise cluster.nodes.${name}.revision and run pulumi up.`,
    ),
    ...replicas.flatMap((replica) => promotionRefusals(replica, plan)),
    ...(mayBeReplaced ? silent : []).map(
      ({ name }) =>
        `The cluster takes no writes, and ${name}, which may have been promoted, shows no data. Bring it up, or take it out of the stack.`,
    ),
  ];
}
