import { DAY } from "../../../../components/core/units";
import { serverFacts } from "../../../../components/operations/observe/facts";
import { readingsOf } from "../../../../components/operations/observe/readings";
import { measureScript } from "../../../../components/operations/observe/scripts";
import { answer } from "../../../support/answers";
import { versionOf } from "../../capacity/support";

const { capacity } = versionOf().stack.spec;
const TABLES = { dataBytes: 4000, largestTableBytes: 900, largestTable: "my@002dshop/orders", oldestLogOpened: 1 };
const measured = (facts) => serverFacts("db1", answer(measureScript.measure({}), { ...TABLES, ...facts }));
const server = (host, dataBytes, writtenBytes, seconds) => ({
  host,
  dataBytes,
  largestTable: { name: "shop.orders", bytes: dataBytes / 2 },
  binlogs: { totalBytes: writtenBytes, writtenBytes, seconds },
});
const backup = (day, bytes, dataBytes = 4e9) => ({
  host: "replica1",
  filtered: false,
  dataBytes,
  times: { started: `2026-03-0${day}T00:00:00Z`, finished: `2026-03-0${day}T00:12:00Z` },
  physical: { bytes },
  logical: { bytes: bytes / 2 },
});
const written = (servers, backups = []) =>
  Object.fromEntries(readingsOf(servers, backups, capacity).flatMap((r) => (r.heldBack ? [] : [[r.key, r.measured]])));

test("a log that expires during a sample does not count against the rate", () => {
  const logs = { "logs.time": 100.5, "logs.file": ["b.1 700", "b.2 50"] };
  expect(measured({ ...logs, "laterLogs.time": 110.5, "laterLogs.file": ["b.2 80", "b.3 20"] })).toMatchObject({
    largestTable: { name: "my-shop.orders" },
    binlogs: { totalBytes: 100, writtenBytes: 50, seconds: 10 },
  });
});

test("an incomplete answer is refused", () => {
  expect(() => measured({ "logs.time": 1, "logs.file": "b.1 7", oldestLogOpened: "" })).toThrow(/not a number/);
  expect(() => measured({})).toThrow(/lacks the binary logs/);
});

test("the largest node and the longest record count", () => {
  expect(written([server("db1", 3e9, 48e8, 2 * DAY), server("db2", 4e9, 9e9, 60)])).toEqual({
    databaseSize: "4000 MB",
    largestTable: "50%",
    "binlog.rate": "100 MB/hour",
  });
});

test("a short record may raise the rate, but not lower it", () => {
  expect(written([server("db1", 3e9, 1e6, 60)])["binlog.rate"]).toBeUndefined();
  expect(written([server("db1", 3e9, 1e7, 60)])["binlog.rate"]).toBe("600 MB/hour");
});

test("backups give their shares, their time and the growth between them", () => {
  expect(written([], [backup(4, 12e8), backup(1, 11e8), { ...backup(5, 1), filtered: true }])).toEqual({
    "backups.physicalSize": "30%",
    "backups.logicalSize": "15%",
    "backups.duration": "12 minutes",
    "growth.previousBackup": "1100 MB",
    "growth.latestBackup": "1200 MB",
    "growth.interval": "72 hours",
  });
});

test("backups of a nearly empty database lower nothing", () => {
  expect(Object.keys(written([], [backup(1, 1e6, 2e7), backup(4, 2e6, 2e7)]))).toEqual(["backups.duration"]);
});
