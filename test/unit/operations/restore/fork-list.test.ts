import fs from "node:fs";
import os from "node:os";
import execa from "execa";
import { bundleScript } from "../../../../components/host/script";
import { withKnownForks } from "../../../../components/operations/restore/source";
import { parseCatalogues } from "../../../../components/resources/backup/catalogue";
import { assessBackups, backupFacts } from "../../../../components/resources/backup/facts";
import { forkOfLog } from "../../../../components/resources/backup/forks";
import { backupAt, catalogueOf, logOf, timeOf } from "./catalogue";

const fork = { id: "a", sound: "1-1-22", cause: "refused" };
const reseeded = { clear: "a\n", replaced: `a 1-1-22 refused ${Date.parse(timeOf(30)) / 1000}\n` };

/** Runs the host's own code twice on these marks and this list, and gives the list as a restore reads it. */
function record(marks, list?) {
  const folder = fs.mkdtempSync(`${os.tmpdir()}/forks-`);
  const file = `${folder}/forks.json`;
  try {
    for (const [name, text] of Object.entries({ seeded: "", ...marks }))
      fs.writeFileSync(`${folder}/${name}`, `${text}`);
    if (list !== undefined) fs.writeFileSync(file, typeof list === "string" ? list : JSON.stringify(list));
    const paths = ["seeded", "clear", "replaced", "diverged", "promoted", "source"].map(
      (name) => `${name.toUpperCase()}_FILE=${folder}/${name}`,
    );
    const input = `${bundleScript("resources/backup/sh/observe.sh")}
      ROLE=replica BACKUP_DIR=${folder} FORKS_FILE=${file} ${paths.join(" ")}
      record_forks; record_forks; print_catalogue ${folder}`;
    const { stdout } = execa.sync("bash", { input });
    const text = fs.existsSync(file) ? fs.readFileSync(file, "utf8") : undefined;
    return { ...parseCatalogues("r1", stdout)[0], stdout, text };
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

test("a replica that knows of no fork gets no list", () => {
  expect(record({ clear: "\n" }).text).toBeUndefined();
});

test("a seed leaves the old data's logs diverged, and the new data's sound", () => {
  const { forks } = record(reseeded);
  expect(forkOfLog(forks, logOf(20, 30))).toMatchObject(fork);
  expect(forkOfLog(forks, logOf(30, 40))).toBeUndefined();
});

test.each([{ clear: ["a"] }, { clear: [], promoted: true }])("but not if the list said %j of the old data", (list) => {
  const recorded = record(reseeded, { forks: [], ...list });
  expect(recorded).toMatchObject({ forks: [], clear: ["a"] });
  expect(recorded.promoted).toBeUndefined();
});

test.each(["{", "", "[]", '{"forks":[1],"clear":[]}'])("the damaged list %j is kept and reported", (text) => {
  expect(record(reseeded, text)).toMatchObject({
    text,
    stdout: expect.stringContaining("is damaged"),
    forks: [{ cause: "unreadable" }],
  });
  const facts = {
    ...backupFacts("r1", { since: timeOf(0), forks: text }),
    latest: backupAt(25, { physical: { bytes: 1 } }),
  };
  expect(assessBackups(facts, new Date()).problems).toEqual([expect.stringContaining("forks.json is damaged")]);
});

test("the cluster's forks concern each of its replicas, unless it is independent or promoted", () => {
  const told = (backup, list = {}) =>
    withKnownForks(catalogueOf([backupAt(25, { cluster: "shop", role: "replica", ...backup })], [], list), {
      cluster: "shop",
      independent: ["own"],
      forks: [fork],
    }).forks;
  expect(told({ host: "gone" })).toEqual([fork]);
  for (const other of [{ host: "own" }, { role: "galera" }, { cluster: "blog" }]) expect(told(other)).toEqual([]);
  expect(told({}, { promoted: record({ promoted: "frozen" }).promoted })).toEqual([]);
});
