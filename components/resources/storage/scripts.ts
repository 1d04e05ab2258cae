import { defineStep, type ValuesOf } from "../../host/descriptor";

const values = {
  MODE: ["lvm", "directories"],
  GROUP: String,
  FILESYSTEM: ["xfs", "ext4"],
  KEY_PREFIX: String,
  REQUIRE_ZEROED: Boolean,
  WAIT_SECONDS: Number,
  SNAPSHOT_BYTES: Number,
  DISKS_shared: Array,
  VOLUMES: Array,
} as const;

/** Each of `VOLUMES` also has its size in `PLAN_<name>`, and may have disks of its own in `DISKS_<name>`. */
export type VolumeValues = ValuesOf<typeof values> & Record<`${"PLAN" | "DISKS"}_${string}`, string[]>;

/** `check` fails, having changed nothing, wherever making the volumes would be refused. */
export const volumesStep = defineStep("storage/volumes.sh", { values }, { check: { values } });
