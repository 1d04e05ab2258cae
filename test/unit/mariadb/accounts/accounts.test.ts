import { checkAccounts } from "../../../../components/mariadb/accounts/check";
import { hashPassword, wantedAccounts } from "../../../../components/mariadb/accounts/model";
import { DATABASE_PRIVILEGES } from "../../../../components/mariadb/accounts/privileges";
import { accountStatements } from "../../../../components/mariadb/accounts/statements";

const wanted = (grants, password = "secret") =>
  wantedAccounts({ databases: { shop: {} }, users: { app: { password, grants } }, tls: false });
const row = (...values) => JSON.stringify(values);
const existing = (...privileges) => ({
  ledger: true,
  database: ["shop"],
  own: [],
  managed: [row("app", "%")],
  account: [row("app", "%", hashPassword("secret"), "0"), row("by_hand", "%", "", null)],
  grant: [
    row("'app'@'%'", "*", "*", "USAGE"),
    ...privileges.map((privilege) => row("'app'@'%'", "shop", "*", privilege)),
  ],
});

test("the hash is MariaDB's PASSWORD()", () => {
  expect(hashPassword("password")).toBe("*2470C0C06DEE42FD1618BB99005ADCA2EC9D1E19");
});

test("nothing runs when the cluster matches", () => {
  expect(accountStatements(wanted({ "shop.*": ["select"] }), existing("SELECT"))).toEqual([]);
});

test("only the difference is granted and revoked, grants first", () => {
  expect(accountStatements(wanted({ "shop.*": ["SELECT", "UPDATE"] }), existing("SELECT", "INSERT"))).toEqual([
    "GRANT UPDATE ON `shop`.* TO 'app'@'%'",
    "REVOKE INSERT ON `shop`.* FROM 'app'@'%'",
  ]);
});

test("ALL is granted again when one of its parts is gone, though the server has parts of its own", () => {
  const of118 = [...DATABASE_PRIVILEGES, "SHOW CREATE ROUTINE"];
  const statementsWith = (privileges) => accountStatements(wanted({ "shop.*": ["ALL"] }), existing(...privileges));
  expect([statementsWith(DATABASE_PRIVILEGES), statementsWith(of118)]).toEqual([[], []]);
  expect(statementsWith(of118.filter((name) => name !== "INSERT"))).toEqual(["GRANT ALL ON `shop`.* TO 'app'@'%'"]);
});

test("a new password is sent as its hash", () => {
  const statements = accountStatements(wanted({}, "it's new"), existing());
  expect(statements).toEqual([
    `ALTER USER 'app'@'%' IDENTIFIED BY PASSWORD '${hashPassword("it's new")}' REQUIRE NONE`,
  ]);
});

test("a removed user is dropped, while other accounts and all databases stay", () => {
  const statements = accountStatements({ databases: [], accounts: [] }, existing());
  expect(statements.filter((text) => text.startsWith("DROP"))).toEqual(["DROP USER IF EXISTS 'app'@'%'"]);
});

test("an underscore in a database's name is no wildcard", () => {
  expect(accountStatements(wanted({ "my_shop.*": ["SELECT"] }), existing())).toEqual([
    "GRANT SELECT ON `my\\_shop`.* TO 'app'@'%'",
  ]);
});

test.each([
  [{ root: {} }, /belongs to the server/],
  [{ app: { hosts: ["10.0.0.0/24"] } }, /would never match/],
  [{ app: { grants: { shop: ["ALL"] } } }, /Write shop\.\*/],
  [{ app: { grants: { "*.*": ["ALL"] } } }, /read_only/],
  [{ app: { grants: { "mysql.*": ["UPDATE"] } } }, /read_only/],
  [{ app: { grants: { "shop.*": ["SELCT"] } } }, /Did you mean SELECT/],
  [{ app: { grants: { "shop.*": ["SELECT ON *.* TO x; --"] } } }, /cannot be granted/],
  [{ app: { grants: { "shpo.*": ["ALL"] } } }, /Did you mean shop/],
])("%j is refused", (users, words) => {
  expect(checkAccounts(["shop"], users).map(({ message }) => message)).toEqual([expect.stringMatching(words)]);
});
