// MariaDB's privileges, by the names under which it reports them.

const TABLE_PRIVILEGES = [
  "SELECT",
  "INSERT",
  "UPDATE",
  "DELETE",
  "CREATE",
  "DROP",
  "ALTER",
  "INDEX",
  "REFERENCES",
  "TRIGGER",
  "CREATE VIEW",
  "SHOW VIEW",
  "DELETE HISTORY",
];
export const DATABASE_PRIVILEGES = [
  ...TABLE_PRIVILEGES,
  "CREATE TEMPORARY TABLES",
  "LOCK TABLES",
  "EXECUTE",
  "CREATE ROUTINE",
  "ALTER ROUTINE",
  "EVENT",
];
/** Any other privilege on all databases lets its holder write to a replica, or make an account that can. */
export const GLOBAL_PRIVILEGES = [
  "SELECT",
  "SHOW VIEW",
  "SHOW DATABASES",
  "PROCESS",
  "RELOAD",
  "LOCK TABLES",
  "BINLOG MONITOR",
  "SLAVE MONITOR",
  "REPLICATION SLAVE",
];

/** What ALL stands for on a table, or with `*` on a database, in every series that galerakit supports. */
export const partsOfAll = (table: string) => (table === "*" ? DATABASE_PRIVILEGES : TABLE_PRIVILEGES);

/** The names under which MariaDB reports privileges that have two. */
const ALIASES: Record<string, string> = {
  "ALL PRIVILEGES": "ALL",
  "REPLICATION CLIENT": "BINLOG MONITOR",
  "REPLICA MONITOR": "SLAVE MONITOR",
  "REPLICATION REPLICA": "REPLICATION SLAVE",
};

export function normalisePrivilege(text: string): string {
  const name = text.trim().toUpperCase().replace(/\s+/g, " ");
  return ALIASES[name] ?? name;
}
