// What one host's volumes should be, as the variables of resources/storage/volumes.sh.
import type { HostPlan } from "../../capacity/plan";
import { InputError, type Problem } from "../../core/errors";
import { formatSize, MiB } from "../../core/units";
import type { StackHost } from "../../spec/hosts";
import type { StackSpec } from "../../spec/schema";
import { VOLUME_GROUP, VOLUME_NAMES, Filesystem, StorageMode, type VolumeName } from "../../spec/storage";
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

function layoutProblems({ mode, filesystem, disks = [], volumes, snapshotBytes = 0 }: VolumeLayout): Problem[] {
  const problems = diskProblems([
    ["disks", disks],
    ...volumes.map(({ name, disks = [] }): [string, string[]] => [`volumes.${name}.disks`, disks]),
  ]);
  // Programs in other languages can pass any text.
  const checkChoice = (key: string, given: string | undefined, known: string[]) => {
    if (given && !known.includes(given)) problems.push({ key, message: `expected one of ${known.join(", ")}.` });
  };
  checkChoice("mode", mode, Object.values(StorageMode));
  checkChoice("filesystem", filesystem, Object.values(Filesystem));
  if (volumes.length === 0) problems.push({ key: "volumes", message: "is empty. Name at least one volume." });
  if (!Number.isSafeInteger(snapshotBytes) || snapshotBytes < 0) {
    problems.push({ key: "snapshotBytes", message: "expected a whole number of bytes, 0 or more." });
  }
  volumes.forEach((volume, index) => {
    const report = (message: string) => problems.push({ key: `volumes.${volume.name}`, message });
    if (!VOLUME_NAMES.some((name) => name === volume.name)) report(`expected one of ${VOLUME_NAMES.join(", ")}.`);
    if (volumes.findIndex(({ name }) => name === volume.name) < index) report("is listed twice.");
    if (!Number.isSafeInteger(volume.bytes) || volume.bytes < SMALLEST_VOLUME_BYTES) {
      report(`expected a whole number of bytes, at least ${formatSize(SMALLEST_VOLUME_BYTES)}.`);
    }
    if (mode !== "directories" && disks.length === 0 && !volume.disks?.length) report("has no disk. Add one to disks.");
  });
  return problems;
}

export function volumeValues(layout: VolumeLayout): VolumeValues {
  const problems = layoutProblems(layout);
  if (problems.length > 0) throw new InputError(problems);
  const values: VolumeValues = {
    MODE: layout.mode ?? "lvm",
    GROUP: VOLUME_GROUP,
    FILESYSTEM: layout.filesystem ?? "xfs",
    KEY_PREFIX: layout.key ? `${layout.key}.` : "",
    REQUIRE_ZEROED: layout.requireZeroedDisks ?? true,
    WAIT_SECONDS: Math.ceil(layout.waitSeconds ?? 10),
    SNAPSHOT_BYTES: layout.snapshotBytes ?? 0,
    DISKS_shared: layout.disks ?? [],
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
