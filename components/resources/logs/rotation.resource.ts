import * as pulumi from "@pulumi/pulumi";
import { z } from "zod";
import { problemIf } from "../../core/errors";
import type { HostArgs } from "../../host/args";
import { scriptStep } from "../../host/step.resource";
import { anyHost } from "../arguments/hosts.resource";
import { inputs } from "../arguments/inputs";
import { onceKnown, readComponent } from "../arguments/read.resource";
import { signature } from "../arguments/rules";
import { rotationSchema, rotationValues } from "./render";
import { rotationStep } from "./scripts";

export interface LogRotationArgs {
  /** The machine. Its root must be able to log in to the server by socket authentication. */
  host: HostArgs;
  /** The folder of the logs. Rotated files go to `archive` in it. The default is `/srv/galerakit/log/mysql`. */
  directory?: pulumi.Input<string>;
  /** The logs' names. The default is `error.log`, `slow.log` and `general.log`. */
  files?: string[];
  /** The server's socket. The default is `/run/mysqld/mysqld.sock`. */
  socket?: pulumi.Input<string>;
  /** The daily rotation skips a smaller log. The default is 1 MiB. */
  minSizeBytes?: pulumi.Input<number>;
  /** A larger log is rotated at the next hourly check. The default is 100 MiB. */
  maxSizeBytes?: pulumi.Input<number>;
  /** How many rotated files of each log to keep. Lowering it deletes the oldest. The default is 14. */
  keep?: pulumi.Input<number>;
  /** The image of a server in a container. When it changes, the logs' owner is looked up again. */
  serverImage?: pulumi.Input<string>;
}

const LOG_ROTATION = signature<LogRotationArgs>("LogRotation")(
  { host: anyHost, ...inputs({ ...rotationSchema.shape, serverImage: z.string().default("") }) },
  {
    valueRules: [
      ({ minSizeBytes, maxSizeBytes }) =>
        problemIf(
          minSizeBytes > maxSizeBytes,
          "minSizeBytes",
          "is more than maxSizeBytes, so a log would grow past its limit. Lower it.",
        ),
    ],
  },
);

/** Rotates a MariaDB server's error, slow and general logs. Deleting this ends the rotation and keeps the logs. */
export class LogRotation extends pulumi.ComponentResource {
  constructor(name: string, args: LogRotationArgs, options?: pulumi.ComponentResourceOptions) {
    const { host, ...rest } = readComponent(LOG_ROTATION, name, args);
    super("galerakit:index:LogRotation", name, {}, options);
    const values = onceKnown(LOG_ROTATION, name, rest).apply(({ serverImage, ...rotation }) => ({
      ...rotationValues(rotation),
      SERVER_IMAGE: serverImage,
    }));
    scriptStep(name, { host, step: "logs", script: rotationStep, values }, { parent: this });
    this.registerOutputs({});
  }
}
