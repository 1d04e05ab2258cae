import { z } from "zod";

const scalar = z.union([z.string(), z.number(), z.boolean()]);

export const settingsSchema = z
  .record(
    z.string(),
    z.union([scalar, z.array(scalar)], { error: "expected a value or a list. To switch it on, write ON." }),
  )
  .default({})
  .describe("MariaDB server settings, by name.");
export type Settings = z.output<typeof settingsSchema>;
