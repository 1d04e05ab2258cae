import { z } from "zod";
import { size } from "../core/fields";

/** The server's text logs, each in `LOG_DIR`. */
export const LOG_FILES = ["error.log", "slow.log", "general.log"];

export const logsSchema = z.strictObject({
  minSize: size.prefault("1 MiB").describe("The daily rotation skips a log that is smaller than this."),
  maxSize: size.prefault("100 MiB").describe("A log that is larger than this is rotated at the next hourly check."),
  keep: z
    .int()
    .min(1)
    .max(1000)
    .default(14)
    .describe("How many rotated files of each log to keep. All but the newest are compressed."),
});

export type LogsSpec = z.output<typeof logsSchema>;
