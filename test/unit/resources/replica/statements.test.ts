import { parsePosition } from "../../../../components/mariadb/gtid";
import { parseRows } from "../../../../components/mariadb/rows";
import { enableStatement } from "../../../../components/operations/promotion/events";
import { connectionStatements } from "../../../../components/resources/replica/statements";
import { planOf, replica } from "./support";

const source = { host: "old.example.com", user: "repl" };

function statementsFor(options, live = {}, applied = "1-1-5") {
  const server = { ...replica({}, live).server!, applied: parsePosition(applied) };
  return connectionStatements(planOf(options), { "": "it's \\ $x" }, server).join("\n");
}

test("a password stays text", () => {
  expect(statementsFor({})).toContain("MASTER_PASSWORD='it''s \\\\ $x'");
});

test("a source that goes by file begins at the stack's position, and later goes on from its own", () => {
  const options = { sources: { old: { ...source, file: "b.000001", position: 4 } } };
  expect(statementsFor(options)).toContain("MASTER_LOG_FILE='b.000001', MASTER_LOG_POS=4");
  const live = { name: "old", executed: { file: "b.000009", position: 77 } };
  expect(statementsFor(options, live)).toContain("MASTER_LOG_FILE='b.000009', MASTER_LOG_POS=77");
});

test("a source's first GTID never takes the replica back", () => {
  const options = { sources: { old: { ...source, gtid: "0-7-10" } } };
  expect(statementsFor(options)).toContain("gtid_slave_pos='0-7-10,1-1-5'");
  expect(statementsFor(options, {}, "0-7-50,1-1-5")).not.toContain("gtid_slave_pos=");
});

test("a renamed connection is dropped before the new one is made", () => {
  expect(statementsFor({ connectionName: "main" })).toMatch(/RESET SLAVE '' ALL\n[^]*CHANGE MASTER 'main'/);
});

test("an underscore in a database's name is no wildcard", () => {
  expect(statementsFor({ filters: { databases: ["my_shop"] } })).toContain("replicate_wild_do_table='my\\\\_shop.%'");
});

test("an event keeps its definer, whatever its names hold", () => {
  const [row = []] = parseRows("sh`op\ta\\tb\\\\\tme@home@%\n");
  expect(enableStatement(row)).toBe("ALTER DEFINER='me@home'@'%' EVENT `sh``op`.`a\tb\\` ENABLE");
});
