import fc from "fast-check";
import { formatNumber } from "../../../components/core/numbers";
import * as units from "../../../components/core/units";

const { parseSize, parseDuration, parseRate, parsePercent, formatDuration, GiB, DAY } = units;

test.each([
  ["2013 MB", 2013e6],
  ["2013mb", 2013e6],
  ["2G", 2 * GiB],
  ["2 Gi", 2 * GiB],
  ["2 gigabytes", 2e9],
  ["1,5 GB", 1.5e9],
  ["1.177 GB", 1177e6],
  ["0,177 GB", 177e6],
  ["1\u00a0177\u202fMB", 1177e6],
  ["1,177.5 MB", 1177.5e6],
  ["1.177,5 MB", 1177.5e6],
  ["1’177’000 bytes", 1_177_000],
  ["1.2E+09 B", 1.2e9],
])("the size %s", (text, bytes) => expect(parseSize(text)).toBe(bytes));

test.each([
  ["2013", /no unit/],
  ["−5 GB", /negative/],
  ["1,177 MB", /1177 or 1.177/],
  ["1,2,3 MB", /not a number/],
  ["5 Gbit", /not a size/],
  ["5 constructor", /not a size/],
  ["1e400 B", /not a number/],
  ["2 PiB", /limit/],
])("the size %s is refused", (text, message) => expect(() => parseSize(text)).toThrow(message));

test("any whole number survives any way of grouping it", () => {
  const marks = fc.constantFrom([",", "."], [".", ","], [" ", ","], ["'", "."]);
  const property = fc.property(fc.maxSafeNat(), marks, (large, [group, mark]) => {
    const bytes = large % 1e15;
    return parseSize(`${formatNumber(bytes).replaceAll(",", group)} B`, mark) === bytes;
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  ["3 years", 1095 * DAY],
  ["36 Months", 1095 * DAY],
  ["1h30min", 5400],
  ["1,5 days", 1.5 * DAY],
  ["weekly", 7 * DAY],
])("the duration %s", (text, seconds) => expect(parseDuration(text)).toBe(seconds));

test.each([
  ["3m", /3 minutes or 3 months/],
  ["7", /no unit/],
  ["5 ms", /not a duration/],
  ["", /not a duration/],
  ["-1 day", /negative/],
])("the duration %j is refused", (text, message) => expect(() => parseDuration(text)).toThrow(message));

test.each(["36 MB/hour", "36 MB / h", "36 MB per hour", "36 MB an hour", "36 MB hourly", "72 MB/2 hours", "10 kB/s"])(
  "the rate %s",
  (text) => expect(parseRate(text)).toBe(10_000),
);

test("a rate needs a time and a percentage its sign", () => {
  expect(() => parseRate("36 MB")).toThrow(/not a rate/);
  expect(() => parseRate("36 MB/0 hours")).toThrow(/no time/);
  expect(() => parsePercent("20")).toThrow(/20%/);
  expect(parsePercent("2,5 %")).toBe(0.025);
});

test("durations are written as people say them", () => {
  expect([1, 5400, 7 * DAY, 1095 * DAY, 4000].map(formatDuration).join()).toBe(
    "1 second,90 minutes,7 days,3 years,1.1 hours",
  );
});
