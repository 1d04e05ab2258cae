// What one host's volumes should be, as the variables of resources/storage/volumes.sh.
import { z } from "zod";
import type { HostPlan } from "../../capacity/plan";
import { problemIf, type Problem } from "../../core/errors";
import { absolutePath } from "../../core/fields";
import { readArguments } from "../../core/issues";
import { formatSize, MiB } from "../../core/units";
import type { StackHost } from "../../spec/hosts";
import type { StackSpec } from "../../spec/schema";
import {
  hostStorageFields,
  storageSchema,
  VOLUME_GROUP,
  VOLUME_NAMES,
  type Filesystem,
  type StorageMode,
  type VolumeName,
} from "../../spec/storage";
import { orLike } from "../arguments/inputs";
import type { VolumeValues } from "./scripts";

/** mkfs.xfs refuses less than 300 MB. */
const SMALLEST_VOLUME_BYTES = 320 * MiB;

/** `Disk` is a device path, or in a Pulumi program the promise of one. */
export interface VolumeLayout<Disk = string> {
  mode?: StorageMode;
  filesystem?: Filesystem;
  /** The disks of every volume that has none of its own. */
  disks?: Disk[];
  volumes: { name: string; bytes: number; disks?: Disk[] }[];
  snapshotBytes?: number;
  requireZeroedDisks?: boolean;
  /** How long a disk may take to appear or to show its new size. */
  waitSeconds?: number;
  /** The host's key in the stack file, for messages. */
  key?: string;
}

export interface HostDisks<Disk> {
  disks: Disk[];
  volumeDisks: Partial<Record<VolumeName, Disk[]>>;
}

/** A path outside /dev, or one that is listed twice, among lists of disks by their keys. */
export function diskProblems(lists: [key: string, disks: string[]][]): Problem[] {
  const listed = lists.flatMap(([key, disks]) => disks.map((disk) => ({ key, disk })));
  return listed.flatMap(({ key, disk }, index) => {
    if (!disk.startsWith("/dev/")) return [{ key, message: `${disk} is not a device. Name one such as /dev/vdb.` }];
    const earlier = listed.slice(0, index).find((other) => other.disk === disk);
    return earlier ? [{ key, message: `${disk} is already in ${earlier.key}. List each disk once.` }] : [];
  });
}

const disks = z.array(orLike(absolutePath, /^\/dev\/./));
const bytes = z.int({ error: "expected a whole number of bytes." });

export const volumeSchema = z.strictObject({
  name: z.enum(VOLUME_NAMES),
  bytes: bytes.min(SMALLEST_VOLUME_BYTES, { error: `expected at least ${formatSize(SMALLEST_VOLUME_BYTES)}.` }),
  disks: disks.optional(),
});

export const layoutSchema = z.strictObject({
  ...storageSchema.shape,
  mode: hostStorageFields.storage,
  disks: disks.default([]),
  volumes: z.array(volumeSchema),
  snapshotBytes: bytes.min(0).default(0),
  waitSeconds: z.number().min(0).default(10),
  key: z.string().optional(),
});

export function placementProblems({ mode, disks, volumes }: z.output<typeof layoutSchema>): Problem[] {
  const own = volumes.map((volume, index): [string, string[]] => [`volumes[${index}].disks`, volume.disks ?? []]);
  const needsOwn = mode !== "directories" && disks.length === 0;
  return [
    ...diskProblems([["disks", disks], ...own]),
    ...own.flatMap(([key, list]) =>
      problemIf(needsOwn && list.length === 0, key, "names no disk. Add one here, or to disks."),
    ),
  ];
}

export function volumeValues(given: VolumeLayout): VolumeValues {
  const layout = readArguments(layoutSchema, given);
  const values: VolumeValues = {
    MODE: layout.mode,
    GROUP: VOLUME_GROUP,
    FILESYSTEM: layout.filesystem,
    KEY_PREFIX: layout.key ? `${layout.key}.` : "",
    REQUIRE_ZEROED: layout.requireZeroedDisks,
    WAIT_SECONDS: Math.ceil(layout.waitSeconds),
    SNAPSHOT_BYTES: layout.snapshotBytes,
    DISKS_shared: layout.disks,
    VOLUMES: layout.volumes.map(({ name }) => name),
  };
  for (const { name, bytes, disks } of layout.volumes) {
    // A preview shows changed lines only, so the line that holds a size says what a smaller one does.
    values[`PLAN_${name}`] = [String(bytes), `${formatSize(bytes)}; a smaller plan keeps the volume as it is`];
    if (disks?.length) values[`DISKS_${name}`] = disks;
  }
  return values;
}

/** The layout of a stack's host. The disks are given apart, because on AWS the stack file does not list them. */
export function stackLayout<Disk>(
  spec: StackSpec,
  host: StackHost,
  plan: HostPlan,
  devices: HostDisks<Disk>,
): VolumeLayout<Disk> {
  const mode = (spec.cluster.nodes[host.name] ?? spec.replicas[host.name])?.storage;
  return {
    mode,
    filesystem: spec.storage.filesystem,
    disks: devices.disks,
    volumes: plan.volumes.map(({ name, bytes }) => ({ name, bytes, disks: devices.volumeDisks[name] })),
    snapshotBytes: plan.snapshotBytes,
    // A new encrypted EBS volume may read as noise, and takes minutes to show a new size.
    requireZeroedDisks: spec.storage.requireZeroedDisks && !spec.aws,
    waitSeconds: spec.aws ? 600 : undefined,
    key: host.key,
  };
}
