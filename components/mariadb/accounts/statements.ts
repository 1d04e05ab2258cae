// Works out the statements that take a cluster's accounts from what they are to what they should be.
import type { Answer } from "../../host/descriptor";
import { sqlIdentifier, sqlString } from "../../host/quote";
import {
  OWN_DATABASE,
  PROBE_TABLE,
  PROBE_USER,
  REPLICATION_USER,
  type Account,
  type Accounts,
  type Grant,
} from "./model";
import { normalisePrivilege, partsOfAll } from "./privileges";
import type { accountsScript } from "./scripts";

/** Lists the accounts that galerakit made, so that it drops no others. It is a table so that it travels with backups. */
const LEDGER = `${OWN_DATABASE}.accounts`;

/** Where the nodes tell the replicas that GTIDs were given out twice. See resources/replica/forks.ts. */
export const CREATE_FORKS_TABLE = `CREATE TABLE IF NOT EXISTS ${OWN_DATABASE}.forks (id VARCHAR(80) PRIMARY KEY, sound VARCHAR(50) NOT NULL, cause VARCHAR(20) NOT NULL, noted DATETIME NOT NULL) ENGINE=InnoDB`;

const CREATE_PROBE_TABLE = `CREATE TABLE IF NOT EXISTS ${PROBE_TABLE} (node VARCHAR(64), n TINYINT, written DATETIME(6) NOT NULL, filler BLOB NOT NULL, PRIMARY KEY (node, n)) ENGINE=InnoDB CHARACTER SET ascii`;

/** The tables that galerakit's own accounts work with. */
const OWN_TABLES = [
  { user: REPLICATION_USER, table: "forks", create: CREATE_FORKS_TABLE },
  { user: PROBE_USER, table: "probe", create: CREATE_PROBE_TABLE },
];

const granted = (view: string, database: string, table: string) =>
  `SELECT 'grant', JSON_ARRAY(grantee, ${database}, ${table}, privilege_type) FROM information_schema.${view};`;

export const OBSERVE_ACCOUNTS = `
SELECT 'database', schema_name FROM information_schema.schemata;
SELECT 'account', JSON_ARRAY(user, host, JSON_VALUE(priv, '$.authentication_string'), JSON_VALUE(priv, '$.ssl_type')) FROM mysql.global_priv;
${granted("user_privileges", "'*'", "'*'")}
${granted("schema_privileges", "table_schema", "'*'")}
${granted("table_privileges", "table_schema", "table_name")}
SELECT 'own', table_name FROM information_schema.tables WHERE table_schema = '${OWN_DATABASE}';
SET @ledger = (SELECT COUNT(*) FROM information_schema.tables WHERE table_schema = '${OWN_DATABASE}' AND table_name = 'accounts');
EXECUTE IMMEDIATE IF(@ledger, 'SELECT ''ledger'', ''true'' UNION ALL SELECT ''managed'', JSON_ARRAY(user, host) FROM ${LEDGER}', 'SELECT ''ledger'', ''false''');`;

const idOf = (user: string, host: string) => `${sqlString(user)}@${sqlString(host)}`;

/** In a grant on a whole database, MariaDB reads _ and % in the name as wildcards. */
const patternOf = ({ database, table }: Grant) => (table === "*" ? database.replace(/[\\_%]/g, "\\$&") : database);

const targetOf = (database: string, table: string) =>
  [database, table].map((name) => (name === "*" ? name : sqlIdentifier(name))).join(".");

function grantStatements({ user, host, grants }: Account, rows: string[][]): string[] {
  const held = rows
    .filter(([grantee, , , privilege]) => grantee === `'${user}'@'${host}'` && privilege !== "USAGE")
    .map(([, database = "", table = "", privilege = ""]) => ({
      target: targetOf(database, table),
      privilege: normalisePrivilege(privilege),
    }));
  const wanted = grants.flatMap((grant) =>
    grant.privileges.map((privilege) => ({
      target: targetOf(patternOf(grant), grant.table),
      table: grant.table,
      privilege,
    })),
  );
  const has = (list: typeof held, target: string, privilege: string) =>
    list.some((entry) => entry.target === target && entry.privilege === privilege);
  // The server reports ALL as its parts.
  const isHeld = ({ target, table, privilege }: (typeof wanted)[number]) =>
    (privilege === "ALL" ? partsOfAll(table) : [privilege]).every((part) => has(held, target, part));
  const statements = (list: typeof held, verb: string, preposition: string) =>
    [...new Set(list.map(({ target }) => target))].map((target) => {
      const privileges = list.filter((entry) => entry.target === target).map(({ privilege }) => privilege);
      return `${verb} ${privileges.includes("ALL") ? "ALL" : privileges.join(", ")} ON ${target} ${preposition} ${idOf(user, host)}`;
    });
  // Only the difference, and grants first: a privilege that stays is never missing, even for a moment.
  return [
    ...statements(
      wanted.filter((entry) => !isHeld(entry)),
      "GRANT",
      "TO",
    ),
    ...statements(
      held.filter(({ target, privilege }) => !has(wanted, target, privilege) && !has(wanted, target, "ALL")),
      "REVOKE",
      "FROM",
    ),
  ];
}

/** `facts` are the answer to OBSERVE_ACCOUNTS. No statement drops a database. */
export function accountStatements(
  { databases, accounts }: Accounts,
  facts: Answer<typeof accountsScript.observe>,
): string[] {
  const rows = (kind: "account" | "grant" | "managed") => facts[kind].map((row) => JSON.parse(row) as string[]);
  const find = (kind: "account" | "managed", user: string, host: string) =>
    rows(kind).find((row) => row[0] === user && row[1] === host);
  const statements: string[] = [];

  if (!facts.ledger) {
    statements.push(
      `CREATE DATABASE IF NOT EXISTS ${OWN_DATABASE}`,
      `CREATE TABLE IF NOT EXISTS ${LEDGER} (user VARCHAR(128), host VARCHAR(255), PRIMARY KEY (user, host)) ENGINE=InnoDB COLLATE=utf8mb4_bin`,
    );
  }
  for (const { user, table, create } of OWN_TABLES) {
    if (accounts.some((account) => account.user === user) && !facts.own.includes(table)) statements.push(create);
  }
  for (const { name, characterSet, collation } of databases) {
    if (facts.database.includes(name)) continue;
    const collate = collation ? ` COLLATE ${sqlString(collation)}` : "";
    statements.push(
      `CREATE DATABASE IF NOT EXISTS ${sqlIdentifier(name)} CHARACTER SET ${sqlString(characterSet)}${collate}`,
    );
  }
  for (const account of accounts) {
    const { user, host, passwordHash, requireTls } = account;
    if (!find("managed", user, host))
      statements.push(`INSERT IGNORE INTO ${LEDGER} VALUES (${sqlString(user)}, ${sqlString(host)})`);
    const existing = find("account", user, host);
    if (existing?.[2] !== passwordHash || Boolean(Number(existing[3])) !== requireTls) {
      const login = `IDENTIFIED BY PASSWORD ${sqlString(passwordHash)} REQUIRE ${requireTls ? "SSL" : "NONE"}`;
      statements.push(`${existing ? "ALTER" : "CREATE"} USER ${idOf(user, host)} ${login}`);
    }
    statements.push(...grantStatements(account, rows("grant")));
  }
  for (const [user = "", host = ""] of rows("managed")) {
    if (accounts.some((account) => account.user === user && account.host === host)) continue;
    statements.push(
      `DROP USER IF EXISTS ${idOf(user, host)}`,
      `DELETE FROM ${LEDGER} WHERE user = ${sqlString(user)} AND host = ${sqlString(host)}`,
    );
  }
  return statements;
}
