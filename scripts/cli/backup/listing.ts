import { renderTable } from "../../../components/core/table";
import { formatSize } from "../../../components/core/units";
import { formatPosition } from "../../../components/mariadb/gtid";
import { chainOf } from "../../../components/operations/restore/plan";
import type { Catalogue } from "../../../components/resources/backup/catalogue";
import { forkOfBackup, forkOfLog } from "../../../components/resources/backup/forks";
import { backupBytes, type Verdict } from "../../../components/resources/backup/manifest";

/** A catalogue's backups, each with how far the archived logs carry it. */
export function listingOf(catalogue: Catalogue) {
  const backups = catalogue.backups.map((backup) => {
    const { logs, end, broken, fork } = chainOf(catalogue, backup);
    // The log in which the history forks ends later than its sound part.
    const time = logs.findLast((log) => !forkOfLog(catalogue.forks, log))?.latestTime ?? backup.times.consistent;
    const restoresTo = { gtid: formatPosition(end), time, gap: broken, forks: fork !== undefined };
    const diverged = forkOfBackup(catalogue.forks, backup) !== undefined;
    return { ...backup, bytes: backupBytes(backup), diverged, restoresTo };
  });
  return { name: catalogue.name, offsite: catalogue.offsite, backups, problems: catalogue.problems };
}

const verdictOf = (drill?: Verdict) => (drill ? (drill.passed ? "passed" : "FAILED") : "-");

function reachOf({ time, gtid, gap, forks }: { time: string; gtid: string; gap?: string; forks: boolean }): string {
  return `${time} (${gtid || "-"})${forks ? ", then diverged" : gap ? ", then a gap" : ""}`;
}

export function renderListings(listings: ReturnType<typeof listingOf>[]): string {
  const rows = listings.flatMap(({ name, backups }) =>
    backups.map(({ id, gtid, physical, logical, drill, diverged, restoresTo }) => [
      name,
      id,
      gtid || "-",
      formatSize(physical.bytes),
      logical ? formatSize(logical.bytes) : "-",
      verdictOf(drill),
      diverged ? "DIVERGED" : reachOf(restoresTo),
    ]),
  );
  if (rows.length === 0) return "There is no backup yet. Take one with galerakit backup run.";
  return renderTable([["From", "Backup", "GTID", "Physical", "Logical", "Drill", "Logs reach"], ...rows], [3, 4]);
}
