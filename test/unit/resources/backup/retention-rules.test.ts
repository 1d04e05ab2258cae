// Hosts prune in bash, on their volume and off site. The capacity model and a restore's plan count in TypeScript on what
// that leaves. These tests run the hosts' code, and hold all of them to the same cases.
import fc from "fast-check";
import { DAY, HOUR } from "../../../../components/core/units";
import { planRestore } from "../../../../components/operations/restore/plan";
import { backupPolicy } from "../../../../components/spec/backup-policy";
import { parseSchedule } from "../../../../components/spec/schedule";
import { runEach, withFiles } from "../../../support/bash";
import { backupAt, catalogueOf, idOf, logOf, timeOf } from "../../operations/restore/catalogue";

const SCRIPTS = ["resources/backup/sh/offsite.sh"];
const secondsAt = (minute) => Date.parse(timeOf(minute)) / 1000;

/**
 * A history has a word for each backup, ten minutes apart: `new` has had no drill, `passed` and `failed` have, and
 * `diverged` lies beyond a fork that a reseed has since mended. A + adds a dump.
 */
function catalogueFor(history: string) {
  const words = history.split(" ");
  const backups = words.map((word, at) =>
    backupAt(10 * (at + 1), {
      logical: word.endsWith("+") ? {} : null,
      drill: /passed|failed/.test(word) ? { passed: word.startsWith("passed") } : undefined,
      forks: word.startsWith("diverged") ? [{ id: "a", sound: "1-1-1", cause: "refused" }] : [],
    }),
  );
  const logs = Array.from({ length: 2 * words.length }, (_, at) => logOf(5 * at + 5, 5 * at + 10));
  return catalogueOf(backups, logs);
}

/** What is left on the host and off site, when all backups but the last `young` ones are older than `keep`. */
function prune(catalogue, young) {
  const files = Object.fromEntries([
    ...catalogue.backups.flatMap(({ drill, ...backup }) => [
      [`backups/${backup.id}/manifest.json`, JSON.stringify(backup)],
      ...(backup.logical ? [[`backups/${backup.id}/logical/schema.sql.zst`, ""]] : []),
      ...(drill ? [[`backups/${backup.id}/drill.json`, JSON.stringify(drill)]] : []),
    ]),
    ...catalogue.logs.map(({ name }) => [`binlogs/${name}.json`, ""]),
  ]);
  const keep = young * 600;
  const [expiredOffsite, left] = withFiles({ ...files, "work/backup/lock": "" }, (folder) => {
    const host = `cd ${folder}; BACKUP_DIR=$PWD BACKUPS=$PWD/backups ARCHIVE=$PWD/binlogs WORK_DIR=$PWD/work RECORDS=$PWD
      FORKS_FILE=$PWD/forks.json LOGICAL=true KEEP_SECONDS=${keep} OFFSITE_KEEP_SECONDS=${keep}
      unset EPOCHSECONDS; EPOCHSECONDS=${secondsAt(10 * catalogue.backups.length + 5)}`;
    const list = "find backups binlogs -type f";
    return runEach(SCRIPTS, [
      `${host}; ${list} | expired_offsite "$(offsite_cutoff)"`,
      `${host}; prune_backups backup; prune_logs "$(oldest_needed_log)"; ${list}`,
    ]).map((text) => text.split("\n"));
  });
  const having = (has) =>
    catalogueOf(
      catalogue.backups.filter(({ id }) => has(`backups/${id}/manifest.json`)),
      catalogue.logs.filter(({ name }) => has(`binlogs/${name}.json`)),
    );
  return { host: having((file) => left.includes(file)), offsite: having((file) => !expiredOffsite.includes(file)) };
}

/** The last log that a restore to the latest point replays, unless it refuses. */
function reach(catalogue, wish = {}) {
  try {
    return planRestore(catalogue, { point: { kind: "latest" }, ...wish }).logs.at(-1).name;
  } catch (error) {
    if (!error.message.startsWith("r1: ")) throw error;
    return "refused";
  }
}

function expectRestorable(before, after) {
  expect(reach(after)).toBe(reach(before));
  for (const { id } of after.backups) expect(reach(after, { backup: id })).toBe(reach(before, { backup: id }));
}

const numbers = ({ backups }) => backups.map(({ gtid }) => Number(gtid.split("-")[2]) / 10);

test.each([
  ["new new new new", 2, [3, 4], [3, 4]],
  ["new new", 0, [2], [2]],
  ["passed passed failed new", 0, [2, 4], [2, 3, 4]],
  ["passed failed passed", 0, [3], [3]],
  ["passed new failed", 1, [1, 3], [1, 2, 3]],
  ["new new failed", 1, [2, 3], [2, 3]],
  ["failed failed", 0, [2], [2]],
  ["new new diverged diverged", 1, [2, 4], [2, 3, 4]],
  ["new failed diverged", 0, [1, 3], [1, 2, 3]],
  ["failed diverged", 0, [1, 2], [1, 2]],
  ["new diverged new", 0, [3], [3]],
  ["new+ new+ new new", 1, [2, 4], [2, 3, 4]],
  ["new+ passed failed+ new", 0, [2, 3, 4], [2, 3, 4]],
])(
  "of %s, with %i young, a host keeps %j and the off-site copy %j, and both restore",
  (history, young, here, there) => {
    const before = catalogueFor(history);
    const { host, offsite } = prune(before, young);
    expect([numbers(host), numbers(offsite)]).toEqual([here, there]);
    expectRestorable(before, host);
    expectRestorable(before, offsite);
  },
);

test("after any history, what could be restored still can, and a host holds at most two backups beyond `keep`", () => {
  const word = fc.tuple(fc.constantFrom("new", "passed", "failed", "diverged"), fc.constantFrom("", "+"));
  const history = fc
    .array(word, { minLength: 1, maxLength: 6 })
    .map((words) => words.map((one) => one.join("")).join(" "));
  const holds = (text, young) => {
    const before = catalogueFor(text);
    const { host, offsite } = prune(before, young);
    expectRestorable(before, host);
    expectRestorable(before, offsite);
    expect(host.backups.length).toBeLessThanOrEqual(Math.max(young, 1) + 2);
    expect(numbers(offsite)).toEqual(expect.arrayContaining(numbers(host)));
  };
  fc.assert(fc.property(history, fc.nat(2), holds), { seed: 13, numRuns: 20 });
});

const every = (hours, count) => Array.from({ length: count }, (_, at) => at * hours);

// The hours are those at which the schedule fires, and the backups take no time, which leaves the most on the volume.
test.each([
  ["1 day", 3 * DAY, every(24, 6), 4],
  ["4 hours", DAY, every(4, 9), 7],
  ["4 hours", 10 * HOUR, every(4, 6), 3],
  ["1 day", HOUR, every(24, 3), 1],
  ["1 week", 14 * DAY, every(168, 5), 3],
  ["0 0,1 * * *", DAY, [0, 1, 24, 25, 48, 49], 3],
])("with a backup every %s, kept for %i s, the model has room for what a host keeps", (text, keep, hours, most) => {
  const schedule = parseSchedule(text);
  const backup = { enabled: true, every: schedule, keep, nodes: { every: schedule }, drill: {} };
  const { retained, archivedBinlogSeconds } = backupPolicy({
    backup,
    cluster: { nodes: {} },
    replicas: { r1: {} },
  }).replica;
  const states = withFiles({ "work/backup/lock": "" }, (folder) =>
    runEach(
      SCRIPTS,
      hours.map(
        (
          hour,
        ) => `cd ${folder}; BACKUP_DIR=$PWD BACKUPS=$PWD/backups WORK_DIR=$PWD/work RECORDS=$PWD FORKS_FILE=$PWD/forks.json
          LOGICAL=false KEEP_SECONDS=${keep}; unset EPOCHSECONDS; EPOCHSECONDS=${secondsAt(hour * 60)}
          mkdir -p backups/${idOf(hour * 60)}; echo '{}' >backups/${idOf(hour * 60)}/manifest.json
          prune_backups backup
          echo "$(backup_ids | wc -l) $(oldest_needed_log)"`,
      ),
    ).map((line) => line.split(" ")),
  );
  expect(Math.max(...states.map(([count]) => Number(count)))).toBe(most);
  // The model is exact for an interval, and an upper bound for other schedules.
  if (schedule.shortestSeconds === schedule.longestSeconds) expect(retained).toBe(most);
  else expect(retained).toBeGreaterThanOrEqual(most);
  // Logs pile up behind the oldest backup until the next backup prunes it.
  const hourOf = (id) => hours.find((hour) => idOf(hour * 60) === id);
  const spans = states.slice(0, -1).map(([, oldest], at) => (hours[at + 1] - hourOf(oldest)) * HOUR);
  expect(Math.max(...spans)).toBeLessThanOrEqual(archivedBinlogSeconds);
});
