// Which backups and archived logs are from a replica that had diverged from the cluster.
import { furthest, parsePosition } from "../../mariadb/gtid";
import { earliest, isPast, type Fork } from "../replica/forks";
import type { ArchivedLog, ForkList, Manifest } from "./manifest";

type Listed = ForkList["forks"];

function forkIn(forks: Listed, time: string, ...positions: string[]): Fork | undefined {
  const position = furthest(...positions.map(parsePosition));
  return earliest(forks.filter((fork) => time <= (fork.until ?? time) && isPast(position, fork)));
}

/** The fork that a backup lies beyond. Its own marks count too, in case the host's list is lost. */
export const forkOfBackup = (forks: Listed, backup: Manifest): Fork | undefined =>
  forkIn([...forks, ...(backup.forks ?? [])], backup.times.started, backup.gtid);

/** The fork that a log ends beyond. */
export const forkOfLog = (forks: Listed, log: ArchivedLog): Fork | undefined =>
  forkIn([...forks, ...(log.forks ?? [])], log.closed, log.after, log.last);

/** What stands for a list that cannot be read. Nothing says then where the history forked, so none of it is sound. */
export const UNREADABLE: Fork = { id: "unreadable", sound: "", cause: "unreadable" };

/**
 * Adds the cluster's forks that the replica had not heard of, as when it was lost right after one. A promoted replica no
 * longer asks for them, and its history is the one that counts.
 */
export function withClusterForks({ forks, clear, promoted }: ForkList, ofCluster: Fork[]): ForkList {
  if (promoted) return { forks, clear };
  const known = [...forks.map(({ id }) => id), ...clear];
  return { forks: [...forks, ...ofCluster.filter(({ id }) => !known.includes(id))], clear };
}
