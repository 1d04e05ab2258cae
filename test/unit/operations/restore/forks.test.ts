import fc from "fast-check";
import { planRestore } from "../../../../components/operations/restore/plan";
import { parsePoint } from "../../../../components/operations/restore/point";
import { parseCatalogues } from "../../../../components/resources/backup/catalogue";
import { withClusterForks } from "../../../../components/resources/backup/forks";
import { backupAt, catalogueOf, idOf, logOf, timeOf } from "./catalogue";

const logs = [logOf(0, 15), logOf(15, 20), logOf(20, 30), logOf(30, 40)];
const fork = (sound, more = {}) => ({ id: "a", sound: `1-1-${sound}`, cause: "refused", ...more });
const forked = (...forks) => catalogueOf([backupAt(10), backupAt(25)], logs, { forks });
const plan = (catalogue, flags = {}) => planRestore(catalogue, { point: parsePoint(flags), ...flags });

test("a GTID is restored exactly if it is not past the fork", () => {
  fc.assert(
    fc.property(fc.integer({ min: 10, max: 39 }), fc.integer({ min: 11, max: 40 }), (sound, wanted) => {
      for (const flags of [{ until: `1-1-${wanted - 1}` }, { before: `1-1-${wanted}` }]) {
        const attempt = () => plan(forked(fork(sound)), flags);
        if (wanted - 1 > sound) expect(attempt).toThrow(`The last sound point is --until 1-1-${sound}.`);
        else if (flags.until || wanted <= sound) expect(attempt().backup.gtid).toBe(wanted > 25 ? "1-1-25" : "1-1-10");
      }
    }),
    { seed: 12, numRuns: 400 },
  );
});

test.each([{}, { until: timeOf(21) }, { backup: idOf(25) }, { backup: "latest" }])("%j needs the flag", (flags) => {
  expect(() => plan(forked(fork(22)), flags)).toThrow(/--until 1-1-22.*--accept-diverged/);
  expect(() => plan(forked(fork(22)), { ...flags, acceptDiverged: true })).not.toThrow();
});

test("a backup after the reseed is sound, and an earlier one does not lead to it", () => {
  const catalogue = forked(fork(17, { until: timeOf(20) }));
  expect(plan(catalogue).logs).toHaveLength(2);
  expect(() => plan(catalogue, { backup: idOf(10), until: "latest" })).toThrow("--until 1-1-17");
});

test("a fork counts if only the backup or only the cluster knows it, unless the replica was clear of it", () => {
  expect(() => plan(catalogueOf([backupAt(25, { forks: [fork(22)] })]))).toThrow("diverged");
  const told = (clear) => ({ ...forked(), ...withClusterForks({ forks: [], clear }, [fork(22)]) });
  expect(() => plan(told([]))).toThrow("diverged");
  expect(plan(told(["a"])).backup.gtid).toBe("1-1-25");
});

test("a damaged list of forks makes nothing sound", () => {
  const [{ forks }] = parseCatalogues("r1", "./forks.json\t{");
  expect(() => plan(forked(...forks))).toThrow("forks.json is damaged");
});

test("a node's own domain may appear, jump or begin anew within a chain", () => {
  const chain = [
    logOf(10, 20, { after: "1-1-10,1000001-1-9", last: "1-1-20,1000001-1-1" }),
    logOf(20, 30, { after: "1-1-20,1000001-1-1,1000002-1-4" }),
  ];
  expect(plan(catalogueOf([backupAt(10, { gtid: "1-1-10,1000001-1-5" })], chain)).logs).toHaveLength(2);
});
