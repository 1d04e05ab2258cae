import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import type { HostArgs } from "../../host/args";
import { PATHS } from "../../host/paths";
import { scriptStep } from "../../host/step.resource";
import type { Filesystem, StorageMode } from "../../spec/storage";
import { anyHost } from "../arguments/hosts.resource";
import { inputs } from "../arguments/inputs";
import { onceKnown, readComponent } from "../arguments/read.resource";
import { repeatedNames, signature } from "../arguments/rules";
import { layoutSchema, placementProblems, volumeSchema, volumeValues } from "./layout";
import { volumesStep } from "./scripts";

/** One volume. */
export interface VolumeArgs {
  /** `data`, `binlog`, `log` or `backup`. It is mounted at `/srv/galerakit/<name>`. */
  name: string;
  /** Its size. A larger value grows it online; a smaller one keeps it as it is. */
  bytes: pulumi.Input<number>;
  /** Disks that hold only this volume. The default is the shared `disks`. */
  disks?: pulumi.Input<string>[];
}

export interface LvmVolumesArgs {
  /** The machine. */
  host: HostArgs;
  /** The volumes. One that is removed here stays on the host, mounted. */
  volumes: VolumeArgs[];
  /** The disks that the volumes share, such as `/dev/vdb`. One that holds foreign data is refused untouched. */
  disks?: pulumi.Input<string>[];
  /** Room that must stay free in the volume group, for snapshots. The default is 0. */
  snapshotBytes?: pulumi.Input<number>;
  /** The file system of new volumes. The default is `xfs`. */
  filesystem?: Filesystem;
  /** `directories` makes plain directories and checks the free space. The default is `lvm`. */
  mode?: StorageMode;
  /** Whether to refuse a disk that holds data of no known format. The default is true. */
  requireZeroedDisks?: boolean;
  /** How long a disk may take to appear or to show its new size. The default is 10. */
  waitSeconds?: number;
  /** Where the user lists this host's disks, such as `replicas.replica1`. It appears in refusals. */
  key?: string;
}

const volume = volumeSchema.extend({ ...inputs(volumeSchema.shape), name: volumeSchema.shape.name });

const LVM_VOLUMES = signature<LvmVolumesArgs>("LvmVolumes")(
  {
    host: anyHost,
    ...inputs(layoutSchema.shape),
    volumes: z.array(volume).min(1, { error: "is empty. Name at least one volume." }),
  },
  { rules: [({ volumes }) => repeatedNames({ volumes })], valueRules: [placementProblems] },
);

/** Logical volumes in the group `galerakit`, mounted across reboots. Deleting this erases and unmounts nothing. */
export class LvmVolumes extends pulumi.ComponentResource {
  /** Each volume's mount point by its name, known once it is mounted. */
  readonly mountPoints: pulumi.Output<Record<string, string>>;

  constructor(name: string, args: LvmVolumesArgs, options?: pulumi.ComponentResourceOptions) {
    const { host, ...layout } = readComponent(LVM_VOLUMES, name, args);
    super("galerakit:index:LvmVolumes", name, {}, options);
    const values = onceKnown(LVM_VOLUMES, name, layout).apply(volumeValues);
    const step = scriptStep(name, { host, step: "volumes", script: volumesStep, values }, { parent: this });
    const mountPoints = layout.volumes.map((volume) => [volume.name, `${PATHS.VOLUME_ROOT}/${volume.name}`] as const);
    this.mountPoints = step.id.apply(() => Object.fromEntries(mountPoints));
    this.registerOutputs({ mountPoints: this.mountPoints });
  }
}
