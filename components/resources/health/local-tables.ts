// Tables whose rows Galera does not replicate.
import { sqlIdentifier } from "../../host/quote";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { parseRows } from "../../mariadb/rows";
import { activityScript } from "./scripts";

export interface LocalTable {
  node: string;
  database: string;
  table: string;
  engine: string;
}

export async function listLocalTables(ssh: Ssh, node: Target): Promise<LocalTable[]> {
  const stdout = await ssh.run(node, activityScript.local_tables());
  return parseRows(stdout).map(([database = "", table = "", engine = ""]) => ({
    node: node.name,
    database,
    table,
    engine,
  }));
}

export const tableName = ({ database, table }: LocalTable) => `${database}.${table}`;

const MOST_NAMED = 20;

/** Row events carry a copy to every node. An ALTER would leave each node with the rows that it happens to have. */
function conversion({ database, table }: LocalTable): string {
  const name = (suffix = "") => `${sqlIdentifier(database)}.${sqlIdentifier(table.slice(0, 60) + suffix)}`;
  const [old, fresh] = [`${sqlIdentifier(database)}.${sqlIdentifier(table)}`, name("_new")];
  return `CREATE TABLE ${fresh} LIKE ${old}; ALTER TABLE ${fresh} ENGINE=InnoDB; INSERT INTO ${fresh} SELECT * FROM ${old}; RENAME TABLE ${old} TO ${name("_old")}, ${fresh} TO ${old};`;
}

/** Names the tables, and the safe way to convert them. There must be at least one. */
export function localTablesAdvice(tables: LocalTable[]): string {
  const names = [...new Set(tables.map((table) => `${tableName(table)} (${table.engine})`))].sort();
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return (
    `Galera does not replicate the rows of ${names.slice(0, MOST_NAMED).join(", ")}${more}, so writes to them are refused, or else a failover loses them. ` +
    "ALTER TABLE ... ENGINE=InnoDB would make the nodes differ. Stop the writes to each table, copy it on the node that has its rows, " +
    `and drop the old one afterwards: ${tables.slice(0, 1).map(conversion).join("")}`
  );
}

/** For a table that CREATE TABLE ... SELECT made on one node only, where a RENAME would leave the others behind. */
export function loneTableAdvice(lone: LocalTable): string {
  const [old, fresh] = [lone.table, `${lone.table.slice(0, 60)}_new`].map(
    (table) => `${sqlIdentifier(lone.database)}.${sqlIdentifier(table)}`,
  );
  return `${lone.node}: the ${lone.engine} table ${tableName(lone)} is not on all nodes. Copy it there, and drop it: CREATE TABLE ${fresh} ENGINE=InnoDB SELECT * FROM ${old}; DROP TABLE IF EXISTS ${old};`;
}
