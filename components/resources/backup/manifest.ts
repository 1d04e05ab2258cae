// The descriptions that lie with backups and archived binary logs. docs/backups.md documents their formats.
import { z } from "zod";
import { messageOf } from "../../core/errors";
import { GTID_LIST } from "../../mariadb/gtid";

export const BACKUP_ID = /^\d{8}T\d{6}Z$/;

const time = z.iso.datetime();
const position = z.string().regex(GTID_LIST);
const bytes = z.int().min(0);
const part = z.object({ tool: z.string(), path: z.string(), bytes });
const fork = z.object({ id: z.string(), sound: position, cause: z.string() });

// Unknown keys are ignored: later releases add keys without raising the version.
const manifestSchema = z.object({
  format: z.literal("galerakit-backup"),
  id: z.string().regex(BACKUP_ID),
  cluster: z.string(),
  host: z.string(),
  role: z.string(),
  method: z.string(),
  filtered: z.boolean(),
  skipped: z.boolean().optional(),
  forks: z.array(fork).optional(),
  gtid: position,
  server: z.object({ version: z.string().regex(/^\d+\.\d+\./), image: z.string().nullable() }),
  times: z.object({ started: time, consistent: time, finished: time }),
  dataBytes: bytes,
  databases: z.array(z.string()),
  physical: part,
  logical: part.nullable(),
});

const logSchema = z.object({
  format: z.literal("galerakit-binlog"),
  name: z.string().regex(/^\d{8}T\d{6}Z-[\w.]+$/),
  closed: time,
  bytes,
  sha256: z.string().regex(/^[0-9a-f]{64}$/),
  filtered: z.boolean().optional(),
  skipped: z.boolean().optional(),
  forks: z.array(fork).optional(),
  after: position,
  last: position,
  transactions: z.int().min(0),
  firstTime: time.optional(),
  latestTime: time.optional(),
});

/** `until` is when the diverged data was replaced, and `clear` the forks that the replica's data did not lie beyond. */
const forkListSchema = z.object({
  forks: z.array(fork.extend({ until: time.optional() })),
  clear: z.array(z.string()),
  promoted: z.boolean().optional(),
});

const verdictSchema = z.object({ passed: z.boolean(), time, form: z.string(), tables: z.int() });

/** A backup's manifest, without its list of files, which only the host reads. */
export type Manifest = z.output<typeof manifestSchema>;
export type ArchivedLog = z.output<typeof logSchema>;
export type ForkList = z.output<typeof forkListSchema>;
export type Verdict = z.output<typeof verdictSchema>;

function parse<T>(schema: z.ZodType<T>, text: string): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new Error(`it is damaged (${messageOf(error)}).`, { cause: error });
  }
  const version = z.object({ version: z.number() }).safeParse(value).data?.version ?? 1;
  if (version > 1) throw new Error(`it has format version ${version}. Update galerakit to read it.`);
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  throw new Error(`it is damaged (${result.error.issues.map(({ path }) => path.join(".")).join(", ")}).`);
}

export const parseManifest = (text: string): Manifest => parse(manifestSchema, text);
export const parseArchivedLog = (text: string): ArchivedLog => parse(logSchema, text);
export const parseForkList = (text: string): ForkList => parse(forkListSchema, text);
export const parseVerdict = (text: string): Verdict => parse(verdictSchema, text);

export const backupBytes = ({ physical, logical }: Manifest): number => physical.bytes + (logical?.bytes ?? 0);
