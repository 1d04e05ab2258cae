import { z } from "zod";
import { DATE_ORDERS, parseDate } from "../core/dates";
import { duration, matching, name, parsed, size } from "../core/fields";
import { DAY, HOUR, KiB, GiB, MiB, parsePercent, parseRate, parseSize, splitRate, YEAR } from "../core/units";

/** A quantity that is given either as a size or as a percentage of something. */
export type SizeOrShare = { bytes: number; fraction?: undefined } | { fraction: number; bytes?: undefined };

function parseSizeOrShare(text: string): SizeOrShare {
  return /%|per ?cent/i.test(text) ? { fraction: parsePercent(text) } : { bytes: parseSize(text) };
}

export function parseGrowthRate(text: string): SizeOrShare & { seconds: number } {
  const { amount, seconds } = splitRate(text);
  return { ...parseSizeOrShare(amount), seconds };
}

const percent = parsed(parsePercent);
const rate = parsed(parseRate);
const above = (least: number, message: string) => [(value: number) => value > least, { error: message }] as const;
const within = (least: number, most: number, range: string) =>
  [(value: number) => value >= least && value <= most, { error: `expected ${range}.` }] as const;

export const CONFIDENCES = [0.8, 0.9, 0.95, 0.99];

const growth = z.strictObject({
  previousBackup: size
    .refine(...above(0, "is zero, and growth is measured against it. Give the size of a real backup."))
    .optional()
    .describe("The size of a backup."),
  latestBackup: size.optional().describe("The size of a backup of the same kind, `interval` later."),
  interval: duration
    .refine(...above(0, "is zero. Give the time between the two backups."))
    .prefault("1 week")
    .describe("The time between the two backups."),
  rate: parsed(parseGrowthRate)
    .optional()
    .describe("A stated rate: `2 GB/month` or `5%/month`. With no source of growth the default is `50%/year`."),
  compound: z.boolean().default(false).describe("Whether growth builds on earlier growth, as interest does."),
  history: z
    .string()
    .min(1)
    .optional()
    .describe("A CSV file, relative to the stack file, with a date and a database size in each row."),
  confidence: percent
    .refine((value) => CONFIDENCES.includes(value), { error: "expected 80%, 90%, 95% or 99%." })
    .prefault("90%")
    .describe("The interval around the history's trend. Volumes are sized for its upper end."),
  dateOrder: z.enum(DATE_ORDERS).optional().describe("How to read 03/04/2026, if the history does not show it."),
  decimalMark: z.enum([".", ","]).optional().describe("How to read 1,177, if the history does not show it."),
});

const binlog = z.strictObject({
  rate: rate.optional().describe("How fast binary logs are written, on average. The default is `10 MB/hour`."),
  retention: duration
    .refine(...within(HOUR, 99 * DAY, "1 hour to 99 days, the longest that MariaDB keeps binary logs"))
    .prefault("7 days")
    .describe("How long servers keep binary logs: `binlog_expire_logs_seconds`."),
  maxFileSize: size
    .refine(...within(4 * KiB, GiB, "4 KiB to 1 GiB"))
    .optional()
    .describe("`max_binlog_size`. The default is an hour of writes, from 128 MiB to 1 GiB."),
  relayBacklog: duration
    .optional()
    .describe("How long a replica can fetch changes without applying them. The default is `retention`."),
});

const gcache = z.strictObject({
  outage: duration.prefault("1 hour").describe("How long a node can be away and still rejoin by incremental transfer."),
  size: size
    .refine(...above(16 * MiB - 1, "expected at least 16 MiB."))
    .optional()
    .describe("`gcache.size`. The default is the writes of `outage`, and at least 128 MiB."),
});

const backups = z.strictObject({
  physicalSize: percent.prefault("40%").describe("A compressed physical backup, as a share of the database's size."),
  logicalSize: percent.prefault("20%").describe("A compressed SQL dump, as a share of the database's size."),
  binlogSize: percent.prefault("40%").describe("An archived binary log, as a share of its size before compression."),
  duration: duration.optional().describe("How long a backup takes today. The default follows from `speed`."),
  speed: rate
    .refine(...above(0, "is zero. Give a speed such as 25 MB/s."))
    .prefault("25 MB/s")
    .describe("How fast a backup or a state transfer gets through the data."),
});

const pinned = size.refine(...above(0, "is zero. Give a size, or remove the key to let the plan decide.")).optional();

const pins = z.strictObject({
  data: pinned.describe("The data volume's size."),
  binlog: pinned.describe("The binary log volume's size."),
  log: pinned.describe("The text log volume's size."),
  backup: pinned.describe("The backup volume's size."),
  snapshot: pinned.describe("The extents that stay free for the backup's snapshot."),
});

const cost = z.strictObject({
  perGiBMonth: z.number().min(0).optional().describe("The price of one GiB of disk for a month."),
  currency: matching(/^[A-Z]{3}$/, "a currency code such as USD")
    .default("USD")
    .describe("The currency of prices and of the budget."),
});

const guardrails = z.strictObject({
  monthlyBudget: z.number().min(0).optional().describe("The most that the stack's storage may cost in a month."),
  largestIncrease: parsed(parseSizeOrShare)
    .optional()
    .describe("The most that one change may add to the stack's disks: `500 GiB` or `25%`."),
  leastRunway: duration.optional().describe("The least time that any volume must last."),
});

export const capacitySchema = z.strictObject({
  horizon: duration
    .refine(...within(DAY, 30 * YEAR, "1 day to 30 years"))
    .prefault("1 year")
    .describe("How long the volumes must last."),
  databaseSize: size
    .optional()
    .describe("The tables' bytes on disk today. The default is the history's latest size, or else `500 MB`."),
  measuredOn: parsed(parseDate)
    .optional()
    .describe("The day from which dates are counted. The default is the history's last day, or else today."),
  largestTable: parsed(parseSizeOrShare)
    .refine(({ fraction = 0 }) => fraction <= 1, { error: "expected at most 100%." })
    .prefault("25%")
    .describe("Its share of the database, or its size today. A table given by size is taken to get all growth."),
  growth: growth.prefault({}).describe("Two backups, a rate or a history. Of several, the fastest counts."),
  binlog: binlog.prefault({}).describe("The write load, and binary logs."),
  gcache: gcache.prefault({}).describe("Galera's cache of recent writes."),
  redoLogSize: size
    .refine(...within(16 * MiB, 512 * GiB, "16 MiB to 512 GiB"))
    .optional()
    .describe("`innodb_log_file_size`. The default is an hour of writes, from 128 MiB to 8 GiB."),
  writeAmplification: z
    .number()
    .min(1)
    .max(1000)
    .default(10)
    .describe("The bytes of data pages that change for each byte of binary log. It sizes the snapshot."),
  backups: backups.prefault({}).describe("How large and how slow backups are. `backup` says how many there are."),
  headroom: percent.prefault("20%").describe("Spare room on each volume, on top of what it needs at the horizon."),
  pin: pins.prefault({}).describe("Sizes that replace the planned ones on all hosts."),
  pinByHost: z.record(name, pins).default({}).describe("The same for single hosts, by name."),
  cost: cost.prefault({}).describe("The price of storage, for reports."),
  guardrails: guardrails.prefault({}).describe("Limits past which `galerakit size` and `galerakit comment` exit 1."),
});

export type CapacitySpec = z.output<typeof capacitySchema>;

/** What stands in for the three figures that only a measurement can give. Using one earns a warning. */
export const ASSUMED = { databaseSize: "500 MB", growthRate: "50%/year", binlogRate: "10 MB/hour" };
