import { z } from "zod";
import { absolutePath } from "../core/fields";

export const VOLUME_NAMES = ["data", "binlog", "log", "backup"] as const;
export type VolumeName = (typeof VOLUME_NAMES)[number];

export const VOLUME_GROUP = "galerakit";

/** The file system of new volumes. */
export const Filesystem = { Xfs: "xfs", Ext4: "ext4" } as const;
export type Filesystem = (typeof Filesystem)[keyof typeof Filesystem];

/** What holds a host's volumes. */
export const StorageMode = { Lvm: "lvm", Directories: "directories" } as const;
export type StorageMode = (typeof StorageMode)[keyof typeof StorageMode];

/** The storage keys of one host. */
export const hostStorageFields = {
  disks: z
    .array(absolutePath)
    .default([])
    .describe("Empty disks or partitions that the volumes share. Links under /dev/disk/by-id survive a reboot best."),
  volumeDisks: z
    .partialRecord(z.enum(VOLUME_NAMES), z.array(absolutePath).min(1))
    .default({})
    .describe("Disks that hold only the named volume."),
  storage: z
    .enum(StorageMode)
    .default("lvm")
    .describe("`directories` suits a host with no spare disk: its free space is checked against the plan."),
};

export const storageSchema = z.strictObject({
  filesystem: z.enum(Filesystem).default("xfs").describe("The file system of new volumes. Existing ones keep theirs."),
  requireZeroedDisks: z
    .boolean()
    .default(true)
    .describe(
      "Refuses a disk that holds data of no known format. Turn it off where new disks read as noise, as encrypted cloud disks can. Disks that galerakit creates on AWS are exempt.",
    ),
});

export type HostStorageSpec = z.output<z.ZodObject<typeof hostStorageFields>>;
