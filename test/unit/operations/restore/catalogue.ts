import type { Catalogue } from "../../../../components/resources/backup/catalogue";

/** In these tests, transaction n of domain 1 is written at minute n. */
export const timeOf = (minute: number) => new Date(Date.UTC(2027, 0, 1, 0, minute)).toISOString().replace(".000", "");
export const idOf = (minute: number) => timeOf(minute).replace(/[-:]/g, "");

export const backupAt = (n: number, more = {}) => ({
  id: idOf(n),
  host: "r1",
  gtid: `1-1-${n}`,
  times: { started: timeOf(n), consistent: timeOf(n), finished: timeOf(n) },
  logical: null,
  ...more,
});

export const logOf = (after: number, last: number, more = {}) => ({
  name: `${idOf(last)}-binlog.${after}`,
  closed: timeOf(last),
  after: `1-1-${after}`,
  last: `1-1-${last}`,
  latestTime: timeOf(last),
  ...more,
});

export const catalogueOf = (backups: object[], logs: object[] = [], more = {}) =>
  ({
    name: "r1",
    offsite: false,
    backups,
    logs,
    forks: [],
    clear: [],
    problems: [],
    unreadableLogs: [],
    ...more,
  }) as unknown as Catalogue;
