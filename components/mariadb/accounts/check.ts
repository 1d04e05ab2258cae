import type { Problem } from "../../core/errors";
import { didYouMean } from "../../core/suggest";
import { OWN_DATABASE, parseGrant, type Grant } from "./model";
import { DATABASE_PRIVILEGES, GLOBAL_PRIVILEGES, partsOfAll } from "./privileges";

const SYSTEM_DATABASES = ["mysql", "sys", "information_schema", "performance_schema", OWN_DATABASE];
const RESERVED_USER = /^(root|mysql|mariadb\.sys|public|galerakit_.*)$/i;

/** What an account's host can be on a server that looks up no names. */
export const ACCOUNT_HOST = /^(localhost|[\d.%_]+|[\d.]+\/\d+\.[\d.]+)$/;

/** MariaDB's identifiers are three-byte UTF-8, and cannot end in a space. */
const isIdentifier = (text: string, length: number) =>
  text.length <= length && /^[^\p{C}\u{10000}-\u{10ffff}]+$/u.test(text) && text === text.trim();

function grantProblem({ database, table, privileges }: Grant): string | undefined {
  let allowed = ["ALL", ...partsOfAll(table)];
  if (database === "*") allowed = GLOBAL_PRIVILEGES;
  else if (SYSTEM_DATABASES.includes(database.toLowerCase())) allowed = ["SELECT"];
  if (![database, table].every((name) => isIdentifier(name, 64)))
    return "is not a database and a table that MariaDB can name.";
  if (/[`"']/.test(database + table)) return "has quotes in it. Write the names bare, as in shop.orders.";
  const wrong = privileges.find((privilege) => !allowed.includes(privilege));
  if (!wrong) return undefined;
  if (!allowed.includes("ALL") && ["ALL", ...DATABASE_PRIVILEGES].includes(wrong)) {
    return `${wrong} here would let the user get around a replica's read_only. Grant it on each database, as in shop.*.`;
  }
  return `${wrong} cannot be granted here.${didYouMean(wrong, allowed) || ` Use ${allowed.join(", ")}.`}`;
}

interface UserInput {
  hosts?: string[];
  grants?: Record<string, string[]>;
}

export function checkAccounts(databases: string[], users: Record<string, UserInput>): Problem[] {
  const problems: Problem[] = [];
  const report = (key: string, message: string) => problems.push({ key: `cluster.${key}`, message });
  for (const name of databases) {
    if (SYSTEM_DATABASES.includes(name.toLowerCase()))
      report(`databases.${name}`, "belongs to the server or to galerakit. Choose another name.");
    else if (!isIdentifier(name, 64) || /[.*]/.test(name))
      report(`databases.${name}`, "is not a database name: use up to 64 printable characters, without . or *.");
  }
  for (const [name, { hosts = [], grants = {} }] of Object.entries(users)) {
    if (RESERVED_USER.test(name))
      report(`users.${name}`, "belongs to the server or to galerakit. Choose another name.");
    else if (!isIdentifier(name, 80)) report(`users.${name}`, "is not a user name: use up to 80 printable characters.");
    for (const host of hosts.filter((text) => !ACCOUNT_HOST.test(text))) {
      report(
        `users.${name}.hosts`,
        `"${host}" would never match: nodes look up no names and know no /24. Write %, 192.0.2.% or 192.0.2.0/255.255.255.0.`,
      );
    }
    for (const [target, privileges] of Object.entries(grants)) {
      const key = `users.${name}.grants.${target}`;
      const grant = parseGrant(target, privileges);
      const problem = grant
        ? grantProblem(grant)
        : `is not a target. Write ${target.split(".")[0]}.* for a database, or database.table.`;
      if (problem) report(key, problem);
      else if (grant && ![...databases, ...SYSTEM_DATABASES, "*"].includes(grant.database)) {
        // A mistyped target would revoke the grant that the application lives on.
        report(
          key,
          `names a database that is not in cluster.databases.${didYouMean(grant.database, databases) || " Add it there."}`,
        );
      }
    }
  }
  return problems;
}
