import { readFileSync } from "node:fs";
import path from "node:path";
import { parseCatalogues } from "../../../../components/resources/backup/catalogue";
import { assessBackups, backupFacts } from "../../../../components/resources/backup/facts";
import { parseArchivedLog, parseManifest } from "../../../../components/resources/backup/manifest";
import { backupObserver } from "../../../../components/resources/backup/scripts";
import { answer } from "../../../support/answers";

// Both files were written by a real host. They stand for what users keep, so never change them.
const fixture = (name: string) => JSON.parse(readFileSync(path.join(__dirname, "fixtures", name), "utf8"));
const [manifest, log] = [fixture("manifest-1.json"), fixture("binlog-1.json")];

describe("format version 1", () => {
  test("is read, with keys that a later release adds", () => {
    expect(parseManifest(JSON.stringify({ ...manifest, later: 1 }))).toMatchObject({
      cluster: "lab",
      gtid: manifest.gtid,
    });
    expect(parseArchivedLog(JSON.stringify(log))).toMatchObject({ name: log.name, after: log.after });
  });

  test("a later version and damage are told apart", () => {
    expect(() => parseManifest(JSON.stringify({ ...manifest, version: 2 }))).toThrow("Update galerakit");
    expect(() => parseManifest(JSON.stringify({ ...manifest, gtid: "1-1-1'; --" }))).toThrow("damaged (gtid)");
    expect(() => parseManifest("{")).toThrow("damaged");
  });

  test("a catalogue keeps what it can read, and names the rest", () => {
    const [catalogue, other] = parseCatalogues(
      "r1",
      [
        `./a-1/backups/${manifest.id}/manifest.json\t${JSON.stringify(manifest)}`,
        `./a-1/backups/${manifest.id}/drill.json\t{"passed":true,"time":"2027-01-01T00:00:00Z","form":"physical","tables":3}`,
        `./a-1/backups/20200101T000000Z/manifest.json\t${JSON.stringify(manifest)}`,
        `./a-1/binlogs/${log.name}.json\t${JSON.stringify(log)}`,
        `./b-2/binlogs/${log.name}.json\t{"form`,
      ].join("\n"),
    );
    expect(catalogue).toMatchObject({ name: "a-1", offsite: true, backups: [{ drill: { passed: true } }], logs: [{}] });
    expect(catalogue.problems).toEqual([expect.stringContaining("20200101T000000Z")]);
    expect(other).toMatchObject({ logs: [], unreadableLogs: [log.name] });
  });
});

describe("health", () => {
  const since = "2027-01-01T00:00:00Z";
  function problemsAfter(hours: number, record?: object, { busy = false, latest = true } = {}) {
    const facts = answer(backupObserver.observe(), {
      ...{ since, forks: null, latest: latest ? JSON.stringify(manifest) : null },
      ...{ "backup.interval": 14400, "backup.stage": "publishing", "backup.busy": busy },
      "backup.record": record ? JSON.stringify({ running: false, started: since, ...record }) : null,
    });
    return assessBackups(backupFacts("r1", facts), new Date(Date.parse(since) + hours * 3600_000)).problems;
  }
  const good = { outcome: "ok", lastGood: "2027-01-01T04:00:00Z" };

  test("a new schedule has an interval's grace", () => {
    expect(problemsAfter(4, undefined, { latest: false })).toEqual([]);
    expect(problemsAfter(6, undefined, { latest: false })).toEqual([expect.stringContaining("cron")]);
  });

  test("a backup is overdue after its interval", () => {
    expect(problemsAfter(8, good)).toEqual([]);
    expect(problemsAfter(10, good)).toEqual([expect.stringContaining("has not finished for 6 hours")]);
  });

  test("a failure stays visible while the next run is at work", () => {
    expect(problemsAfter(1, { running: true, outcome: "failed", message: "full." }, { busy: true })).toEqual([
      "full. When that is mended, run `galerakit backup run <stack>`.",
    ]);
  });

  test("a run that holds no lock was killed", () => {
    expect(problemsAfter(5, { ...good, running: true }, { busy: true })).toEqual([]);
    expect(problemsAfter(5, { ...good, running: true })).toEqual([
      "the backup job was killed while publishing. Run `galerakit backup run <stack>`.",
    ]);
  });

  test("a drill that failed is run again by `backup verify`", () => {
    const record = { running: false, started: since, outcome: "failed", message: "corrupt." };
    const drill = { interval: 86400, busy: false, stage: "", record: JSON.stringify(record) };
    expect(assessBackups(backupFacts("r1", { since, drill }), new Date(since)).problems).toEqual([
      "corrupt. When that is mended, run `galerakit backup verify <stack>`.",
    ]);
  });

  test("a good run without its backup, and a host without the step, are problems", () => {
    expect(problemsAfter(5, good, { latest: false })).toEqual([expect.stringContaining("is gone")]);
    expect(assessBackups(backupFacts("r1", {}), new Date()).problems).toEqual([expect.stringContaining("pulumi up")]);
  });
});
