// The published method (Severalnines, "Capacity Planning for MySQL and MariaDB"), shown beside the plan.
import { GB, MONTH, WEEK, YEAR } from "../core/units";
import type { CapacitySpec } from "../spec/capacity";
import type { Growth } from "./growth";

export interface Baseline {
  growthBytes: number;
  binlogBytes: number;
  totalBytes: number;
}

/** The method counts 52 weeks to a year, where the plan counts 365 days. */
function countedHorizon({ horizon, growth }: CapacitySpec, source: Growth["source"]): number {
  const isWeekly = source === "backups" && growth.interval % WEEK === 0;
  return isWeekly && horizon % MONTH === 0 ? (horizon / YEAR) * 52 * WEEK : horizon;
}

export function baselineOf(capacity: CapacitySpec, growth: Growth, writeBytesPerSecond: number): Baseline {
  const growthBytes = Math.round(growth.after(countedHorizon(capacity, growth.source)));
  const binlogBytes = Math.round(writeBytesPerSecond * capacity.binlog.retention);
  return { growthBytes, binlogBytes, totalBytes: (Math.ceil(growthBytes / GB) + Math.ceil(binlogBytes / GB)) * 2 * GB };
}
