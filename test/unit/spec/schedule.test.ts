import { CronExpressionParser } from "cron-parser";
import fc from "fast-check";
import { DAY, HOUR } from "../../../components/core/units";
import { parseSchedule, runsWithin } from "../../../components/spec/schedule";

test.each([
  ["4 hours", "0 */4 * * *", 4 * HOUR, 4 * HOUR],
  ["15 minutes", "*/15 * * * *", 900, 900],
  ["60 minutes", "0 * * * *", HOUR, HOUR],
  ["1 day", "0 0 * * *", DAY, DAY],
  ["1 week", "0 0 * * 0", 7 * DAY, 7 * DAY],
  ["@daily", "0 0 * * *", DAY, DAY],
  ["0 */5 * * *", "0 */5 * * *", 4 * HOUR, 5 * HOUR],
  [" 30  2 * * MON-fri", "30 2 * * mon-fri", DAY, 3 * DAY],
  ["0 0 * * 7", "0 0 * * 7", 7 * DAY, 7 * DAY],
  ["0 3 1 * *", "0 3 1 * *", 28 * DAY, 31 * DAY],
  ["0 3 1 * 1", "0 3 1 * 1", DAY, 7 * DAY],
])("%s", (text, cron, shortestSeconds, longestSeconds) => {
  expect(parseSchedule(text)).toEqual({ cron, shortestSeconds, longestSeconds });
});

test.each([
  ["5 hours", "cron cannot run something every 5 hours"],
  ["30 seconds", "cron cannot"],
  ["0 0 * * * *", "five fields"],
  ["0 0 L * *", 'does not know "l"'],
  ["5/10 * * * *", 'does not know "5/10"'],
  ["0 0 * * *%rm", "does not know"],
  ["60 0 * * *", "not a schedule"],
  ["*/0 0 * * *", "not a schedule"],
  ["0 0 30 2 *", "not a schedule"],
])("%s is refused", (text, message) => {
  expect(() => parseSchedule(text)).toThrow(message);
});

test("four-hourly backups that are kept for three days number 19, both ends included", () => {
  expect(runsWithin(parseSchedule("4 hours"), 3 * DAY)).toBe(19);
});

test("the figures bound the runs that a cron library lists", () => {
  const cron = fc
    .tuple(
      fc.constantFrom("0", "7,50"),
      fc.constantFrom("3", "*/5", "1-3,20"),
      fc.constantFrom("* * *", "* * 1,4", "1,15 * *"),
    )
    .map((fields) => fields.join(" "));
  const property = fc.property(cron, fc.integer({ min: 1, max: 200 }), (text, hours) => {
    const schedule = parseSchedule(text);
    const dates = CronExpressionParser.parse(text, { currentDate: "2027-01-30T00:00:00Z", tz: "UTC" }).take(25);
    const runs = dates.map((date) => date.getTime() / 1000);
    const gaps = runs.slice(1).map((run, index) => run - runs[index]);
    expect(Math.min(...gaps)).toBeGreaterThanOrEqual(schedule.shortestSeconds);
    expect(Math.max(...gaps)).toBeLessThanOrEqual(schedule.longestSeconds);
    const within = runs.map((start) => runs.filter((run) => run >= start && run <= start + hours * HOUR).length);
    expect(Math.max(...within)).toBeLessThanOrEqual(runsWithin(schedule, hours * HOUR));
  });
  fc.assert(property, { seed: 6, numRuns: 15 });
});
