// The host's own pruning code, on folders made here.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { bundleScript } from "../../../../components/host/script";

const day = (n: number) => `2027010${n}T000000Z`;
const run = (script: string, code: string, logical = true) =>
  execFileSync("bash", {
    input: `${bundleScript(`resources/backup/sh/${script}`)}\nLOGICAL=${logical}; ${code}\n`,
    encoding: "utf8",
  })
    .split("\n")
    .filter(Boolean);

/** One backup a day, each with its drill's verdict or none. */
function withBackups(verdicts, check) {
  const folder = mkdtempSync(path.join(tmpdir(), "galerakit-"));
  try {
    verdicts.forEach((passed, index) => {
      const backup = path.join(folder, day(index + 1));
      mkdirSync(backup);
      writeFileSync(path.join(backup, "manifest.json"), "{}");
      if (passed !== null) writeFileSync(path.join(backup, "drill.json"), JSON.stringify({ passed }));
    });
    check(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

test.each([
  ["by age", [null, null, null, null], 3, [1, 2]],
  ["never the last", [null, null], 9, [1]],
  ["nor the last proven one while a later one has failed its drill", [true, true, false, null], 9, [1, 3]],
  ["but that one, once a later one has passed", [true, false, true], 9, [1, 2]],
])("a host prunes %s", (_, verdicts, cutoff, expired) =>
  withBackups(verdicts, (folder) => {
    expect(run("prune.sh", `BACKUPS='${folder}'; expired_backups ${day(cutoff)} ''`)).toEqual(expired.map(day));
  }),
);

test.each([
  [true, [1, 3]],
  [false, [1, 2, 3]],
])("with logical: %s, backups whose dump failed expire %j of a host's", (logical, expired) =>
  withBackups([null, null, null, null], (folder) => {
    for (const n of [1, 2]) mkdirSync(path.join(folder, day(n), "logical"));
    expect(run("prune.sh", `BACKUPS='${folder}'; expired_backups ${day(9)} ''`, logical)).toEqual(expired.map(day));
  }),
);

describe("off site", () => {
  const whole = (n: number) => [`backups/${day(n)}/manifest.json`, `backups/${day(n)}/physical.mbstream.zst`];
  const cutShort = (n: number) => whole(n).slice(1);
  const log = (n: number) => `binlogs/${day(n)}-binlog.00000${n}.zst`;
  const expired = (cutoff: number, files: string[], logical = true) =>
    run("offsite.sh", `expired_offsite ${day(cutoff)} <<<'${files.join("\n")}'`, logical);

  test.each([
    [[true, true, false, null], 2],
    [[true, false, true, null], 4],
    [[false, null, null, null], 4],
  ])("after the drills %j, what is older than day %i may go", (verdicts, cutoff) =>
    withBackups(verdicts, (folder) => {
      const keep = `OFFSITE_KEEP_SECONDS=0; unset EPOCHSECONDS; EPOCHSECONDS=${Date.UTC(2027, 0, 4) / 1000}`;
      expect(run("offsite.sh", `BACKUPS='${folder}'; ${keep}; offsite_cutoff`)).toEqual([day(cutoff)]);
    }),
  );

  test("old backups go, with the logs that only they need", () => {
    expect(expired(3, [...whole(1), log(2), ...whole(4), log(5)])).toEqual([...whole(1), log(2)]);
  });

  test("the newest backup with a dump stays, unless dumps have been turned off", () => {
    const dumped = (n: number) => [`backups/${day(n)}/logical/schema.sql.zst`, ...whole(n)];
    const files = [...dumped(1), ...dumped(2), ...whole(4)];
    expect(expired(3, files)).toEqual(dumped(1));
    expect(expired(3, files, false)).toEqual([...dumped(1), ...dumped(2)]);
  });

  test("the newest whole backup and its logs stay, however old, and an upload that was cut short does not count", () => {
    expect(expired(9, [...cutShort(1), ...whole(2), log(3), ...cutShort(4)])).toEqual(cutShort(1));
    expect(expired(9, [...cutShort(1), log(2), "notes.txt"])).toEqual([]);
  });
});
