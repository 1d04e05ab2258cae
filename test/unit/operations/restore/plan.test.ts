import fc from "fast-check";
import { planFromAny, planRestore } from "../../../../components/operations/restore/plan";
import { parsePoint } from "../../../../components/operations/restore/point";
import { chooseFolder } from "../../../../components/operations/restore/source";
import { backupAt, catalogueOf, idOf, logOf, timeOf } from "./catalogue";

const whole = catalogueOf([backupAt(10), backupAt(25)], [logOf(0, 15), logOf(15, 20), logOf(20, 30), logOf(30, 40)]);
const wish = (flags) => ({ point: parsePoint(flags), ...flags });

function plan(flags, catalogue = whole) {
  const { backup, logs } = planRestore(catalogue, wish(flags));
  return [backup.gtid, ...logs.map(({ last }) => last)].map((gtid) => Number(gtid.split("-")[2]));
}

test.each([
  [{}, [25, 30, 40]],
  [{ backup: "latest" }, [25]],
  [{ backup: idOf(10), until: "latest" }, [10, 15, 20, 30, 40]],
  [{ until: "1-1-25" }, [25]],
  [{ before: "1-1-25" }, [10, 15, 20, 30]],
  [{ before: "1-1-26" }, [25, 30]],
  [{ until: "1-1-20" }, [10, 15, 20]],
  [{ before: timeOf(25) }, [10, 15, 20, 30]],
  [{ until: timeOf(30) }, [25, 30, 40]],
])("%j", (flags, expected) => expect(plan(flags)).toEqual(expected));

test.each([
  [{ before: "1-1-10" }, "lies before backup"],
  [{ before: timeOf(5) }, "lies before backup"],
  [{ backup: idOf(25), until: "1-1-24" }, "lies before backup"],
  [{ until: "1-1-41" }, "end before GTID 1-1-41"],
  [{ until: "2-1-1" }, "end before"],
  [{ until: timeOf(41) }, "--until latest"],
  [{ backup: idOf(11) }, "there is no backup"],
  [{ logical: true }, "logical part"],
])("%j is refused", (flags, message) => expect(() => plan(flags)).toThrow(message));

test("a log that only repeats the transaction before it is replayed too, since a crash may have cut that one short", () => {
  const { logs } = planRestore(
    catalogueOf([backupAt(10)], [logOf(0, 15), { ...logOf(14, 15), name: "again" }]),
    wish({}),
  );
  expect(logs.map(({ after }) => after)).toEqual([logOf(0, 15).after, "1-1-14"]);
});

test("a plan reaches its point through every transaction, or there is none", () => {
  const property = fc.property(fc.subarray([0, 1, 2, 3, 4, 5]), fc.integer({ min: 6, max: 60 }), (present, wanted) => {
    const catalogue = catalogueOf(
      [backupAt(5)],
      present.map((n) => logOf(n * 10, n * 10 + 10)),
    );
    const needed = Array.from({ length: Math.ceil(wanted / 10) }, (_, n) => n);
    const attempt = () => plan({ until: `1-1-${wanted}` }, catalogue);
    if (needed.every((n) => present.includes(n))) expect(attempt()).toEqual([5, ...needed.map((n) => n * 10 + 10)]);
    else expect(attempt).toThrow(/lack|end before/);
  });
  fc.assert(property, { seed: 6 });
});

test("the latest point is refused after a gap, with the way to what can be had", () => {
  expect(() => plan({}, catalogueOf([backupAt(10)], [logOf(0, 15), logOf(20, 30)]))).toThrow(
    /16 to 20.*--until 1-1-15/,
  );
  const unreadableLogs = [logOf(15, 20).name];
  expect(() => plan({}, catalogueOf([backupAt(10)], [logOf(0, 15)], { unreadableLogs }))).toThrow("is damaged");
});

test("logs of a history that a reseed has replaced are never mixed in", () => {
  const promoted = logOf(5, 8, { last: "7-7-3" });
  expect(plan({}, catalogueOf([backupAt(10)], [promoted, logOf(10, 20)]))).toEqual([10, 20]);
  const before = backupAt(10, { gtid: "1-1-10,7-7-3" });
  expect(() => plan({}, catalogueOf([before], [logOf(10, 20)]))).toThrow("data was replaced");
});

test("a backup that failed its drill is passed over, unless it is named", () => {
  const catalogue = catalogueOf([backupAt(10), backupAt(25, { drill: { passed: false } })], whole.logs);
  expect(plan({}, catalogue)[0]).toBe(10);
  expect(() => plan({ backup: "latest" }, catalogue)).toThrow("failed its drill");
  expect(plan({ backup: idOf(25) }, catalogue)).toEqual([25]);
});

test("the last GTID of a silent domain does not bring the later writes of another", () => {
  const later = backupAt(90, { gtid: "1-1-15,7-7-900" });
  expect(plan({ until: "1-1-15" }, catalogueOf([backupAt(10), later], [logOf(0, 15)]))).toEqual([10, 15]);
  expect(() => plan({ until: "1-1-15" }, catalogueOf([later]))).toThrow("other GTID domains");
});

test("of several hosts, the latest point comes from the one with the latest data, not the latest backup", () => {
  const delayed = catalogueOf([backupAt(50, { gtid: "1-1-12" })], [], { name: "delayed" });
  expect(planFromAny([delayed, whole], wish({})).catalogue.name).toBe("r1");
  const broken = catalogueOf([backupAt(10)], [logOf(20, 30)]);
  expect(() => planFromAny([delayed, broken], wish({}))).toThrow("--from");
});

test("a filtered replica's newer backup does not win over a full one", () => {
  const filtered = catalogueOf([backupAt(39, { filtered: true })], whole.logs, { name: "filtered" });
  expect(planFromAny([filtered, whole], wish({})).catalogue.name).toBe("r1");
  expect(planFromAny([filtered], wish({})).catalogue.name).toBe("filtered");
});

test.each([{}, { until: "1-1-40" }])("nor does that of one that has skipped transactions, for %j", (flags) => {
  const skipped = catalogueOf([backupAt(39, { skipped: true })], whole.logs, { name: "skipped" });
  expect(planFromAny([skipped, whole], wish(flags)).catalogue.name).toBe("r1");
  expect(planFromAny([skipped], wish(flags)).catalogue.name).toBe("skipped");
});

test("an off-site folder is never guessed", () => {
  const fresh = catalogueOf([backupAt(99)], [], { name: "new" });
  expect(chooseFolder([whole]).name).toBe("r1");
  expect(chooseFolder([fresh, whole], "r1").name).toBe("r1");
  expect(() => chooseFolder([fresh, whole])).toThrow(/new, whose.*\n.*r1, whose/);
  expect(() => chooseFolder([])).toThrow("password");
});
