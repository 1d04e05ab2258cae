import * as pulumi from "@pulumi/pulumi";
import { scriptStep } from "../../host/step.resource";
import { readComponent } from "../arguments/read.resource";
import type { Checked } from "../arguments/rules";
import type { BackupScheduleArgs } from "./args";
import { renderCrontab, renderS3, renderSettings, renderSftp, type BackupSettings } from "./render";
import { BACKUP_SCHEDULE } from "./signature.resource";
import { backupStep } from "./scripts";

type Arguments = Checked<typeof BACKUP_SCHEDULE>;

function settingsOf(args: Arguments): BackupSettings {
  const { clusterName, host, nodes, lvm, filtered, every, binlogsEvery, logical, metricsDirectory } = args;
  return {
    ...{ clusterName, lvm, filtered, every, binlogsEvery, logical, metricsDirectory },
    hostName: host.name,
    turn: nodes && { rank: [...nodes].sort().indexOf(host.name), count: nodes.length },
    drillEvery: args.drill ? args.drillEvery : undefined,
    keepSeconds: args.keep,
    offsiteKeepSeconds: args.offsite?.keep,
    maxLagSeconds: args.maxLag,
  };
}

/** The secrets are left out here, or they would make all of the step's values secret and hide them from previews. */
function offsiteValues(offsite: Arguments["offsite"]): pulumi.Output<Record<string, string>> {
  if (offsite?.s3) {
    const { bucket, endpoint, region, accessKeyId } = offsite.s3;
    return pulumi.output({ bucket, endpoint, region, accessKeyId }).apply((place) => renderS3(place, offsite.path));
  }
  if (!offsite?.sftp) return pulumi.output<Record<string, string>>({});
  const { host, port, user, hostKey } = offsite.sftp;
  return pulumi.output({ host, port, user, hostKey }).apply((place) => renderSftp(place, offsite.path));
}

/** Backups, archived binary logs, restore drills and an off-site copy on one host, run by cron. */
export class BackupSchedule extends pulumi.ComponentResource {
  constructor(name: string, args: BackupScheduleArgs, options?: pulumi.ComponentResourceOptions) {
    const checked = readComponent(BACKUP_SCHEDULE, name, args);
    super("galerakit:index:BackupSchedule", name, {}, options);
    const settings = settingsOf(checked);
    const files = { SETTINGS: renderSettings(settings), CRONTAB: renderCrontab(settings) };
    scriptStep(
      name,
      {
        host: checked.host,
        step: "backups",
        script: backupStep,
        values: offsiteValues(checked.offsite).apply((offsite) => ({ ...files, ...offsite })),
        secrets: {
          OFFSITE_PASSWORD: checked.offsite?.password ?? "",
          S3_SECRET: checked.offsite?.s3?.secretAccessKey ?? "",
          SFTP_KEY: checked.offsite?.sftp?.privateKey ?? "",
        },
      },
      { parent: this },
    );
    this.registerOutputs({});
  }
}
