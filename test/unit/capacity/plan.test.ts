import fc from "fast-check";
import { checkCapacity } from "../../../components/capacity/check";
import { renderPlanTable } from "../../../components/capacity/table";
import { DAY, GiB, MiB, YEAR } from "../../../components/core/units";
import { planOf, versionOf, volumeOf } from "./support";

const partOf = (volume, part) => volume.parts.find(({ name }) => name === part)?.bytes;

test("the baseline is the published one", () => {
  const plan = planOf();
  expect(plan.baseline).toEqual({ growthBytes: 80_855_500_000, binlogBytes: 94_416_000_000, totalBytes: 352e9 });
  expect(renderPlanTable(plan)).toContain("(growth 80,856 MB + binary logs 94,416 MB) × 2 = 352 GB");
});

test.each([
  [{ "capacity.growth.interval": "1 month" }, (241 / 936) * 2013e6 * 36],
  [{ "capacity.growth.interval": "10 days" }, (241 / 936) * 2013e6 * 109.5],
  [{ "capacity.horizon": "156 weeks" }, 80_855_500_000],
  [{ "capacity.growth": { rate: "2 GB/month" } }, 72e9],
  [{ "capacity.growth": { rate: "10%/year" } }, 0.3 * 2013e6],
  [{ "capacity.growth": { rate: "10%/year", compound: true } }, 0.331 * 2013e6],
  [{ "capacity.growth.rate": "100 GB/year" }, 300e9],
  [{ "capacity.growth.latestBackup": "500 MB" }, 0],
])("growth from %j", (changes, bytes) => {
  expect(planOf(changes).baseline.growthBytes).toBe(Math.round(bytes));
});

test("a node's data volume, worked by hand", () => {
  const data = volumeOf(planOf({ "capacity.growth": { rate: "1 GB/month" } }), "db1", "data");
  const total = 2013e6 + 36e9;
  const needs = total + GiB + (256 * MiB + 562e6) + GiB + total / 4 + (3 * (562e6 / 3600) * total) / 25e6;
  expect(data.neededBytes).toBeCloseTo(needs * 1.03 + 128 * MiB, -1);
  expect(data.bytes).toBe(60 * GiB);
});

test("backups are counted from the schedule, on the hosts that take them", () => {
  const plan = planOf({ "capacity.growth": { rate: "0 MB/day" } });
  expect(partOf(volumeOf(plan, "replica1", "backup"), "physical backups")).toBe(19 * 805_200_000);
  expect(volumeOf(plan, "db1", "backup")).toBeUndefined();
  expect(plan.hosts.map(({ snapshotBytes }) => snapshotBytes > 0)).toEqual([false, false, false, true]);
  expect(volumeOf(planOf({ replicas: undefined }), "db1", "backup")).toBeDefined();
  expect(partOf(volumeOf(planOf({ "backup.logical": false }), "replica1", "backup"), "logical backups")).toBe(
    undefined,
  );
});

test("a delayed replica holds more relay logs, and an arbitrator nothing", () => {
  const plan = planOf({ "replicas.replica1.delay": "1 day", "cluster.arbitrators.vote": { address: "192.0.2.9" } });
  expect(partOf(volumeOf(plan, "replica1", "binlog"), "relay logs")).toBe(562e6 * 24 * 8 + GiB);
  expect(plan.hosts.find(({ name }) => name === "vote")).toMatchObject({ diskBytes: 0, volumes: [] });
});

test("the server gets the values that size its volumes", () => {
  const plan = planOf({ "capacity.gcache.outage": "1 day", "capacity.redoLogSize": "3 GiB" });
  const data = volumeOf(plan, "db1", "data");
  expect(plan.server).toMatchObject({ gcacheBytes: 13 * GiB, redoLogBytes: 3 * GiB, binlogRetentionSeconds: 7 * DAY });
  expect([partOf(data, "gcache"), partOf(data, "redo log")]).toEqual([13 * GiB, 3 * GiB]);
});

test("a stack without assumptions gets a small plan and a warning", () => {
  const { stack, plan } = versionOf({ capacity: undefined });
  expect(checkCapacity(stack.spec)).toMatchObject([{ key: "capacity", severity: "warning" }]);
  expect(plan.server.gcacheBytes).toBe(128 * MiB);
  expect(plan.hosts[0].diskBytes).toBeLessThan(10 * GiB);
});

test("a pin under the need is obeyed, with a warning and an early date", () => {
  const plan = planOf({ "capacity.pin.data": "50 GiB", "capacity.pinByHost.db2.data": "500 GB" });
  expect(["db1", "db2"].map((host) => volumeOf(plan, host, "data").bytes / GiB)).toEqual([50, 466]);
  expect(plan.warnings[0]).toMatchObject({ key: "capacity.pin.data", message: expect.stringContaining("105 GiB") });
  // It needs 5.4 GiB today and 104.1 GiB in three years.
  expect(volumeOf(plan, "db1", "data").runwaySeconds / YEAR).toBeCloseTo((3 * (50 - 5.43)) / (104.1 - 5.43), 2);
  expect(volumeOf(planOf({ "capacity.pin.binlog": "1 GiB" }), "db1", "binlog").runwaySeconds).toBe(0);
});

test("growth beyond any disk is refused", () => {
  expect(() => planOf({ "capacity.growth.compound": true })).toThrow(/limit of 1 PiB/);
});

test.each([
  [{ "capacity.growth.previousBackup": undefined }, "capacity.growth.previousBackup"],
  [{ "capacity.growth": { rate: "1 GB/day", compound: true } }, "capacity.growth.compound"],
  [{ "capacity.pinByHost.db9": {} }, "capacity.pinByHost.db9"],
  [{ "capacity.guardrails.monthlyBudget": 5 }, "capacity.guardrails.monthlyBudget"],
])("%j is an error", (changes, key) => {
  const errors = checkCapacity(versionOf(changes).stack.spec).filter(({ severity }) => severity !== "warning");
  expect(errors.map((error) => error.key)).toEqual([key]);
});

describe("for any assumptions", () => {
  const amounts = fc.record({
    size: fc.integer({ min: 0, max: 1e6 }),
    growth: fc.integer({ min: 0, max: 60 }),
    rate: fc.integer({ min: 0, max: 20_000 }),
    retention: fc.integer({ min: 1, max: 40 }),
    keep: fc.integer({ min: 1, max: 10 }),
    horizon: fc.integer({ min: 1, max: 1500 }),
  });
  const styles = fc.record({
    source: fc.constantFrom("backups", "bytes", "percent", "compound"),
    largestTable: fc.constantFrom("25%", "3 GB"),
    filesystem: fc.constantFrom("xfs", "ext4"),
  });
  const plan = ({ size, growth, rate, retention, keep, horizon }, { source, largestTable, filesystem }) =>
    planOf({
      "backup.keep": `${keep} days`,
      storage: { filesystem },
      capacity: {
        databaseSize: `${size} MB`,
        horizon: `${horizon} days`,
        largestTable,
        binlog: { rate: `${rate} MB/hour`, retention: `${retention} days` },
        growth: {
          backups: { previousBackup: "1000 MB", latestBackup: `${990 + growth} MB` },
          bytes: { rate: `${growth} GB/month` },
          percent: { rate: `${growth}%/month` },
          compound: { rate: `${growth}%/year`, compound: true },
        }[source],
      },
    });
  const volumesOf = ({ hosts }) => hosts.flatMap(({ volumes }) => volumes);
  const options = { seed: 4, numRuns: 40 };

  test("parts add up to whole GiB that last the horizon and hold today's data", () => {
    const property = fc.property(amounts, styles, (amount, style) => {
      const result = plan(amount, style);
      const faulty = volumesOf(result).filter(
        ({ bytes, parts, runwaySeconds, neededOverTime }) =>
          parts.reduce((total, part) => total + part.bytes, 0) !== bytes ||
          parts.some((part) => !Number.isSafeInteger(part.bytes) || part.bytes < 0) ||
          bytes % GiB !== 0 ||
          bytes < neededOverTime[0] ||
          (runwaySeconds ?? Infinity) < result.horizonSeconds,
      );
      expect(faulty).toEqual([]);
      expect(volumeOf(result, "db1", "data").bytes).toBeGreaterThan(amount.size * 1e6);
    });
    fc.assert(property, options);
  });

  test("more of anything never gives a smaller plan", () => {
    const keys = fc.constantFrom("size", "growth", "rate", "retention", "keep", "horizon");
    const sizes = (result) => [
      ...volumesOf(result).flatMap(({ bytes, neededBytes }) => [bytes, neededBytes]),
      ...result.hosts.flatMap(({ diskBytes, snapshotBytes }) => [diskBytes, snapshotBytes]),
    ];
    const property = fc.property(amounts, styles, keys, fc.integer({ min: 1, max: 20 }), (amount, style, key, more) => {
      const larger = sizes(plan({ ...amount, [key]: amount[key] + more }, style));
      return sizes(plan(amount, style)).every((bytes, index) => bytes <= larger[index]);
    });
    fc.assert(property, { ...options, numRuns: 100 });
  });

  test("the same input gives the same bytes, on any day", () => {
    const property = fc.property(amounts, styles, (amount, style) => {
      const first = JSON.stringify(plan(amount, style));
      jest.useFakeTimers({ now: new Date("2041-07-01") });
      const second = JSON.stringify(plan(amount, style));
      jest.useRealTimers();
      return first === second;
    });
    fc.assert(property, { ...options, numRuns: 10 });
  });
});
