// Brings one database or table back into the running cluster.
import { InputError, messageOf, OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import { sqlIdentifier, sqlString } from "../../host/quote";
import type { Target } from "../../host/target";
import { parsePosition } from "../../mariadb/gtid";
import { chooseDonor } from "../../resources/galera/decide";
import { isServing, observeCluster } from "../../resources/galera/facts";
import { withClusterLock } from "../../resources/galera/lock";
import { stalenessRefusals } from "./decide";
import { convertToInnoDb } from "./engines";
import type { RestorePlan } from "./plan";
import type { Scratch } from "./scratch";
import { objectsScript } from "./scripts";

const RESERVED = ["mysql", "sys", "information_schema", "performance_schema", "galerakit"];

export interface RestoredObject {
  database: string;
  table?: string;
  /** The database that it goes into. */
  destination: string;
}

export interface ObjectOptions {
  plan: RestorePlan;
  /** Whether the user has agreed that what exists is replaced. */
  mayOverwrite: boolean;
  keepOld: boolean;
}

/** `--table shop.orders` is short for `--database shop --table orders`, which also suits names with dots. */
export function parseObject(flags: { database?: string; table?: string; as?: string }): RestoredObject | undefined {
  let { database, table } = flags;
  if (database === undefined && table !== undefined) {
    const parts = table.split(".");
    if (parts.length !== 2)
      throw InputError.at("--table", "write database.table, or name the database with --database.");
    [database, table] = parts;
  }
  if (database === undefined) {
    if (flags.as !== undefined) throw InputError.at("--as", "needs --database or --table.");
    return undefined;
  }
  const destination = flags.as ?? database;
  for (const [flag, name] of Object.entries({ "--database": database, "--table": table, "--as": destination })) {
    if (name === undefined) continue;
    if (!/^\P{Cc}{1,64}$/u.test(name) || name.endsWith(" ")) {
      throw InputError.at(flag, `${JSON.stringify(name)} is not a name that MariaDB allows.`);
    }
    if (flag !== "--table" && RESERVED.includes(name.toLowerCase())) {
      throw InputError.at(flag, `${name} is a system database, which only --cluster restores.`);
    }
  }
  return { database, table, destination };
}

export const titleOf = (database: string, table?: string): string =>
  table === undefined ? `database ${database}` : `table ${database}.${table}`;

// information_schema compares names without regard to case, although `Shop` and `shop` can both exist.
const named = (column: string, name: string) =>
  `${column} = ${sqlString(name)} AND (@@lower_case_table_names OR BINARY ${column} = ${sqlString(name)})`;

const tablesOf = (database: string, table?: string) =>
  [named("table_schema", database), ...(table === undefined ? [] : [named("table_name", table)])].join(" AND ");

function existenceQuery(database: string, table?: string): string {
  return table === undefined
    ? `SELECT 1 FROM information_schema.schemata WHERE ${named("schema_name", database)}`
    : `SELECT 1 FROM information_schema.tables WHERE ${tablesOf(database, table)}`;
}

export function warnOfEvents({ say }: Context, events: string[]): void {
  if (events.length === 0) return;
  say(
    `warning: replication had disabled these events. Use ALTER EVENT … ENABLE on those that should run: ${events.join(", ")}`,
  );
}

/** The writer, and whether the object exists there. It refuses what the restore would later have to. */
export async function inspectDestination(
  { ssh }: Context,
  nodes: Target[],
  { destination, table }: RestoredObject,
  plan: RestorePlan,
): Promise<{ writer: Target; exists: boolean }> {
  const cluster = await observeCluster(ssh, nodes);
  const { target: writer, gtid = "" } = cluster.find((node) => node.writer && isServing(node)) ?? chooseDonor(cluster);
  const values = { QUERY: existenceQuery(destination, table) };
  const facts = await ssh.run(writer, objectsScript.inspect_writer(values));
  if (facts.readOnly !== 0) {
    throw new OperationError(
      `${writer.name}: the cluster is read-only. If a replica was promoted, restore with --cluster.`,
    );
  }
  const exists = facts.exists === "1";
  const [stale] = exists ? stalenessRefusals(plan, [parsePosition(gtid)]) : [];
  if (stale) throw new OperationError(stale);
  return { writer, exists };
}

/** Gives the file on the scratch instance's host that holds what was replaced. */
export async function restoreObject(
  context: Context,
  nodes: Target[],
  scratch: Scratch,
  object: RestoredObject,
  { plan, mayOverwrite, keepOld }: ObjectOptions,
): Promise<string | undefined> {
  const { ssh, say } = context;
  const { database, table, destination } = object;
  const title = titleOf(destination, table);
  const [TOKEN, TABLE] = [scratch.token, table ?? ""];

  await convertToInnoDb(context, scratch, database, tablesOf(database, table));
  say(`${scratch.host.name}: dumping the restored ${titleOf(database, table)}`);
  const { collation, events } = await ssh.run(
    scratch.host,
    objectsScript.export_object({
      TOKEN,
      TABLE,
      DATABASE: database,
      RENAMED: destination !== database,
      TITLE: titleOf(database, table),
      QUERY: existenceQuery(database, table),
      CONDITION: tablesOf(database, table),
      EVENT_QUERY: `SELECT event_name FROM information_schema.events
        WHERE ${named("event_schema", database)} AND status LIKE '%SIDE_DISABLED'`,
      COLLATION_QUERY: `SELECT default_collation_name FROM information_schema.schemata WHERE ${named("schema_name", database)}`,
    }),
  );

  return withClusterLock(context, nodes, "galerakit restore", async () => {
    const { writer, exists } = await inspectDestination(context, nodes, object, plan);
    if (exists && !mayOverwrite)
      throw new OperationError(`The ${title} has appeared meanwhile. Run the restore again.`);
    let aside: string | undefined;
    if (exists && keepOld) {
      const label = [destination, table ?? []]
        .flat()
        .join(".")
        .replace(/[^\w.-]/g, "_");
      const kept = await ssh.pipe(
        writer,
        objectsScript.send_old_object({ DESTINATION: destination, TABLE, CONDITION: tablesOf(destination, table) }),
        scratch.host,
        objectsScript.keep_old_object({ TITLE: title, FILE_LABEL: label }),
      );
      aside = kept.file;
      say(`${scratch.host.name}: the present ${title} is kept in ${aside}`);
      // A write that came during that dump is in neither copy.
      await inspectDestination(context, nodes, object, plan);
    }
    const name = sqlIdentifier(destination);
    const prepare = [
      "SET foreign_key_checks = 0;",
      table === undefined ? `DROP DATABASE IF EXISTS ${name};` : "",
      `CREATE DATABASE IF NOT EXISTS ${name} COLLATE ${sqlString(collation)};`,
      `USE ${name};`,
    ];
    say(`${writer.name}: loading the ${title}`);
    await ssh
      .pipe(
        scratch.host,
        objectsScript.send_object({ TOKEN }),
        writer,
        objectsScript.load_object({ PREPARE: prepare.join("\n") }),
      )
      .catch((error: unknown) => {
        throw new OperationError(`${messageOf(error)}\nThe ${title} may be incomplete. Run the restore again.`);
      });
    if (events && table === undefined && destination === database) warnOfEvents(context, events.split("\n"));
    return aside;
  });
}
