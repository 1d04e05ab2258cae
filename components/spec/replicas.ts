import { z } from "zod";
import { absolutePath, duration, hostname, matching, name, port, secret } from "../core/fields";
import { GTID_LIST } from "../mariadb/gtid";
import { settingsSchema } from "../mariadb/settings/schema";
import { dataHostFields } from "./ssh";

const MAX_ID = 4294967295;

export const imageName = matching(
  /^[a-z0-9][\w.-]*(:\d+)?(\/[\w.-]+)+(:\w[\w.-]*)?(@sha256:[0-9a-f]{64})?$/,
  "a full image name, such as docker.io/library/mariadb:11.8",
);

// MariaDB puts a connection's name into file names and option names, and ignores its case.
const connectionName = matching(
  /^[a-z][a-z0-9_]{0,31}$/,
  "a connection name: use up to 32 lower-case letters, digits and _",
);

// The server splits a filter at commas and trims it, and has no way to quote either.
const NAME_PART = String.raw`[^\s\p{Cc},.'"\\]+(?: +[^\s\p{Cc},.'"\\]+)*`;
const databases = z.array(
  matching(new RegExp(`^${NAME_PART}$`, "u"), "a database's name without commas, dots, quotes or backslashes"),
);
const tables = z.array(
  matching(new RegExp(`^${NAME_PART}\\.${NAME_PART}$`, "u"), "a table such as shop.orders or shop.log_%"),
);
const ids = z.array(z.int().min(0).max(MAX_ID));

const filtersSchema = z.strictObject({
  databases: databases.default([]).describe("Apply changes to the tables of these databases only."),
  ignoreDatabases: databases.default([]).describe("Leave out changes to these databases."),
  tables: tables.default([]).describe("Apply changes to these tables only, as `database.table`. `%` matches any text."),
  ignoreTables: tables.default([]).describe("Leave out changes to these tables, written like `tables`."),
  domains: ids.default([]).describe("Apply these GTID domains only."),
  ignoreDomains: ids.default([]).describe("Leave out these GTID domains."),
  ignoreServerIds: ids.default([]).describe("Leave out changes that began on these servers."),
});

const wholeSeconds = (least: number, most: number) =>
  duration.refine((seconds) => Number.isInteger(seconds) && seconds >= least && seconds <= most, {
    error: `expected whole seconds from ${least} to ${most}.`,
  });

/** The options of one connection, whether to the cluster or to an outside source. */
const connectionFields = {
  delay: wholeSeconds(0, 2147483647).prefault("0 seconds").describe("Applies each change this long after the source."),
  connectRetry: wholeSeconds(1, 86400).prefault("2 seconds").describe("The pause between attempts to connect."),
  heartbeat: wholeSeconds(1, 86400)
    .prefault("2 seconds")
    .describe("How often an idle source gives a sign of life. After three missed ones the replica reconnects."),
  filters: filtersSchema.prefault({}).describe("What to leave out. A filtered replica is not a full copy."),
};

const sourceSchema = z.strictObject({
  host: hostname.describe("The server's name or address."),
  port: port.default(3306).describe("Its port."),
  user: matching(/^\P{Cc}{1,80}$/u, "a user name").describe("An account there with REPLICATION SLAVE."),
  gtid: matching(GTID_LIST, 'a GTID position such as "0-7-1520", or "" for the start of the binary logs')
    .optional()
    .describe("Follow by GTID, beginning after this position. It counts when the source is added, and at a reseed."),
  file: matching(/^[\w.-]+\.\d+$/, "a binary log's name, such as binlog.000042")
    .optional()
    .describe(
      "Follow by file and position, beginning in this binary log. It counts when the source is added, and at a reseed.",
    ),
  position: z.int().min(4).optional().describe("The offset in `file`."),
  tls: z
    .strictObject({
      enabled: z.boolean().default(true).describe("Encrypts the connection."),
      verify: z.boolean().default(true).describe("Checks the server's certificate."),
      ca: z
        .string()
        .regex(/-----BEGIN CERTIFICATE-----/, { error: "expected the text of a PEM certificate, not a file name." })
        .optional()
        .describe("The PEM text of the authority that signed it. MariaDB 11.4 and later need none for their own."),
    })
    .prefault({})
    .describe("Encryption of this connection."),
  ...connectionFields,
});

/** All that shapes a replica, apart from its host and its passwords. */
export const optionsSchema = z.strictObject({
  image: imageName.optional().describe("The container image. The default is the official one of `cluster.version`."),
  serverId: z.int().min(1).max(MAX_ID).optional().describe("Its `server_id`. The default comes from its name."),
  gtidDomainId: z
    .int()
    .min(0)
    .max(MAX_ID)
    .optional()
    .describe("The GTID domain of its own writes, after a promotion. The default comes from its name."),
  seed: z
    .strictObject({
      node: name.optional().describe("The node to copy. The default is a healthy one that is not the writer."),
      file: absolutePath
        .optional()
        .describe("A mariadb-backup stream on the replica's host (plain, zstd or gzip), in place of a node."),
    })
    .prefault({})
    .describe("Where an empty replica gets its data."),
  followCluster: z.boolean().default(true).describe("With false, it follows only its `sources`."),
  connectionName: connectionName
    .optional()
    .describe("The name of its connection to the cluster. The default is MariaDB's unnamed connection."),
  ...connectionFields,
  parallel: z
    .strictObject({
      threads: z.int().min(0).max(16383).default(0).describe("How many threads apply changes. 0 is one at a time."),
      mode: z
        .enum(["optimistic", "conservative", "aggressive", "minimal", "none"])
        .default("optimistic")
        .describe("MariaDB's `slave_parallel_mode`."),
    })
    .prefault({})
    .describe("Parallel apply."),
  maxLag: duration.prefault("5 minutes").describe("With more lag than this, beyond `delay`, it counts as unhealthy."),
  sources: z.record(connectionName, sourceSchema).default({}),
  settings: settingsSchema,
});

const password = secret.describe("That account's password, as a secret of at most 32 characters.");

export const replicaSchema = z.strictObject({
  ...dataHostFields,
  ...optionsSchema.shape,
  sources: z
    .record(connectionName, sourceSchema.extend({ password }))
    .default({})
    .describe("Servers outside the stack to follow as well, by connection name."),
});

export type ReplicaOptions = z.output<typeof optionsSchema>;
export type ReplicaSpec = z.output<typeof replicaSchema>;
export type SourceSpec = z.output<typeof sourceSchema>;
export type Filters = z.output<typeof filtersSchema>;
