import { GiB, HOUR, KiB, MiB } from "../core/units";
import type { ServerSizes } from "../mariadb/settings/sizes";
import type { CapacitySpec } from "../spec/capacity";

export function roundUp(bytes: number, unit: number): number {
  return Math.ceil(bytes / unit) * unit;
}

/** 128, 256 or 512 MiB, or whole GiB. The steps are coarse because a new value can mean a rolling restart. */
function coarse(bytes: number): number {
  return [128 * MiB, 256 * MiB, 512 * MiB].find((step) => step >= bytes) ?? roundUp(bytes, GiB);
}

/** Stated sizes are rounded as the server would round them. */
export function serverSizes({ redoLogSize, gcache, binlog }: CapacitySpec, writeBytesPerSecond: number): ServerSizes {
  const hourOfWrites = coarse(writeBytesPerSecond * HOUR);
  return {
    redoLogBytes: roundUp(redoLogSize ?? Math.min(hourOfWrites, 8 * GiB), MiB),
    gcacheBytes: roundUp(gcache.size ?? coarse(writeBytesPerSecond * gcache.outage), MiB),
    maxBinlogBytes: roundUp(binlog.maxFileSize ?? Math.min(hourOfWrites, GiB), 4 * KiB),
    binlogRetentionSeconds: Math.round(binlog.retention),
  };
}
