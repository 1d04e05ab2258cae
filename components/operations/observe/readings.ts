// Sets measurements beside the stack's assumptions, and decides which of them may replace one.
import { backupSeconds } from "../../capacity/parts";
import { DAY, formatDuration, GB, HOUR, MB, MINUTE, parseRate, parseSize } from "../../core/units";
import type { Manifest } from "../../resources/backup/manifest";
import { ASSUMED, type CapacitySpec } from "../../spec/capacity";
import type { ServerFacts } from "./facts";

export type BackupFacts = Pick<Manifest, "host" | "times" | "dataBytes" | "physical" | "logical" | "filtered">;

export interface Reading {
  /** Under `capacity`. */
  key: string;
  /** In bytes, bytes per second, seconds or as a fraction. */
  value: number;
  /** As it would stand in the stack file. */
  measured: string;
  assumed?: string;
  /** Where the figure comes from. */
  basis: string;
  /** Why `--write` leaves the assumption as it is, if it does. */
  heldBack?: string;
}

interface Unit {
  name: string;
  size: number;
}

const MEGABYTES: Unit = { name: " MB", size: MB };
const HOURLY_MEGABYTES: Unit = { name: " MB/hour", size: MB / HOUR };
const PERCENT: Unit = { name: "%", size: 0.01 };
const MINUTES: Unit = { name: " minutes", size: MINUTE };
const HOURS: Unit = { name: " hours", size: HOUR };

/** Less than a day misses the daily peak, and a small database is mostly empty pages, which compress too well. */
const TELLING = { seconds: DAY, bytes: GB };

/** Rounded up to a whole number, which no decimal mark can make ambiguous. */
function spell(value: number, { name, size }: Unit): string {
  const count = Math.max(1, Math.ceil(value / size - 1e-9));
  return `${count}${count === 1 ? name.replace(/s$/, "") : name}`;
}

/** A measurement that is in `doubt` may raise an assumption, but not lower it. */
function reading(key: string, unit: Unit, value: number, assumed: number | undefined, basis: string, doubt?: string) {
  const heldBack = doubt && assumed !== undefined && value < assumed ? `${doubt} to lower it` : undefined;
  const assumedText = assumed === undefined ? undefined : spell(assumed, unit);
  return { key, value, measured: spell(value, unit), assumed: assumedText, basis, heldBack };
}

function tableReadings(servers: ServerFacts[], capacity?: CapacitySpec): Reading[] {
  const [largest] = servers.toSorted((a, b) => b.dataBytes - a.dataBytes);
  if (!largest) return [];
  const { host, dataBytes, largestTable } = largest;
  const size =
    capacity?.databaseSize ?? (capacity && !capacity.growth.history ? parseSize(ASSUMED.databaseSize) : undefined);
  const { fraction, bytes = 0 } = capacity?.largestTable ?? {};
  const share = capacity && (fraction ?? Math.min(1, bytes / (size || dataBytes)));
  const table = `${largestTable.name}, ${spell(largestTable.bytes, MEGABYTES)}`;
  const doubt = dataBytes < TELLING.bytes ? "the database is too small" : undefined;
  return [
    reading("databaseSize", MEGABYTES, dataBytes, size, `tables on disk on ${host}`),
    reading("largestTable", PERCENT, largestTable.bytes / dataBytes, share, table, doubt),
  ];
}

/** A state transfer wipes a node's binary logs, so the node with the longest record counts. */
function binlogReadings(servers: ServerFacts[], capacity?: CapacitySpec): Reading[] {
  const records = servers.flatMap(({ host, binlogs }) => (binlogs ? [{ host, ...binlogs }] : []));
  const [longest] = records.sort((a, b) => b.seconds - a.seconds);
  if (!longest) return [];
  const { host, writtenBytes, seconds } = longest;
  const assumed = capacity && (capacity.binlog.rate ?? parseRate(ASSUMED.binlogRate));
  const basis = `${formatDuration(Math.round(seconds))} of binary logs on ${host}`;
  const doubt = seconds < TELLING.seconds ? "less than a day is too short" : undefined;
  return [reading("binlog.rate", HOURLY_MEGABYTES, writtenBytes / seconds, assumed, basis, doubt)];
}

const secondsBetween = (from: string, to: string) => (Date.parse(to) - Date.parse(from)) / 1000;

function growthReadings(oldest: BackupFacts, latest: BackupFacts, growth?: CapacitySpec["growth"]): Reading[] {
  const interval = secondsBetween(oldest.times.started, latest.times.started);
  if (interval < TELLING.seconds) return [];
  const basisOf = ({ host, times }: BackupFacts) => `backup of ${times.started} on ${host}`;
  const usesBackups = growth?.latestBackup !== undefined;
  const readings = [
    reading("growth.previousBackup", MEGABYTES, oldest.physical.bytes, growth?.previousBackup, basisOf(oldest)),
    reading("growth.latestBackup", MEGABYTES, latest.physical.bytes, growth?.latestBackup, basisOf(latest)),
    reading("growth.interval", HOURS, interval, usesBackups ? growth.interval : undefined, "between the two"),
  ];
  // The three stand or fall together. A few days without growth, or a whole MB of rounding, prove little about years.
  const isTelling = latest.dataBytes >= TELLING.bytes && latest.physical.bytes > oldest.physical.bytes;
  const doubt = isTelling ? undefined : "these backups show too little growth to go by";
  return readings.map((each) => ({ ...each, heldBack: usesBackups ? doubt : "growth has another source" }));
}

function backupReadings(all: BackupFacts[], capacity?: CapacitySpec): Reading[] {
  const backups = all
    .filter(({ filtered, dataBytes }) => !filtered && dataBytes > 0)
    .sort((a, b) => secondsBetween(b.times.started, a.times.started));
  const [oldest, latest] = [backups[0], backups.at(-1)];
  if (!oldest || !latest) return [];
  const { physical, logical, dataBytes, times, host } = latest;
  const doubt = dataBytes < TELLING.bytes ? "the database is too small" : undefined;
  const share = (key: "physicalSize" | "logicalSize", bytes: number) => {
    const basis = `${spell(bytes, MEGABYTES)} in the latest backup on ${host}`;
    return reading(`backups.${key}`, PERCENT, bytes / dataBytes, capacity?.backups[key], basis, doubt);
  };
  const longest = Math.max(...backups.map((backup) => secondsBetween(backup.times.started, backup.times.finished)));
  const basis = `the longest of ${backups.length} up to ${times.started}`;
  return [
    share("physicalSize", physical.bytes),
    ...(logical ? [share("logicalSize", logical.bytes)] : []),
    reading("backups.duration", MINUTES, longest, capacity && backupSeconds(capacity.backups, dataBytes), basis, doubt),
    ...growthReadings(oldest, latest, capacity?.growth),
  ];
}

export function readingsOf(servers: ServerFacts[], backups: BackupFacts[], capacity?: CapacitySpec): Reading[] {
  return [
    ...tableReadings(servers, capacity),
    ...binlogReadings(servers, capacity),
    ...backupReadings(backups, capacity),
  ];
}
