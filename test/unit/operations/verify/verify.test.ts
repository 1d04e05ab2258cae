import fc from "fast-check";
import { InputError } from "../../../../components/core/errors";
import { adviseOn } from "../../../../components/operations/verify/advice";
import { parseDefinition, whyNoRows } from "../../../../components/operations/verify/definition";
import { describeRange, digestQuery, keyOf } from "../../../../components/operations/verify/queries";
import { renderVerification } from "../../../../components/operations/verify/render";
import { checkNames, fullName, passesFilters, selectTables } from "../../../../components/operations/verify/scope";
import { vote } from "../../../../components/operations/verify/vote";

const seeded = { seed: 12, numRuns: 300 };
const name = { database: "shop", table: "t" };
const column = (title, type, nullable = "NO", extra = "") => {
  const text = type.endsWith("char") ? ["utf8mb4", "utf8mb4_bin"] : ["NULL", "NULL"];
  return ["column", title, type, nullable, ...text, "NULL", extra, type, "NULL"];
};
const part = (index, title, { nonUnique = "0", prefix = "NULL", direction = "A" } = {}) => {
  return ["index", index, title, nonUnique, prefix, "BTREE", "NO", direction];
};
const COLUMNS = [column("n", "int"), column("w", "varchar"), column("e", "enum"), column("o", "int", "YES")];
const tableWith = (...rows) => parseDefinition(name, [["table", "BASE TABLE", "InnoDB", ""], ...COLUMNS, ...rows]);

test.each([
  ["a composite key", [part("PRIMARY", "w"), part("PRIMARY", "n")], ["w", "n"]],
  ["a key up to its ENUM", [part("PRIMARY", "n"), part("PRIMARY", "e"), part("PRIMARY", "w")], ["n"]],
  ["a key up to its change of direction", [part("PRIMARY", "n"), part("PRIMARY", "w", { direction: "D" })], ["n"]],
  ["a unique index in place of a prefix", [part("PRIMARY", "w", { prefix: "5" }), part("u", "n")], ["n"]],
  ["no column that may be NULL, which no range holds", [part("u", "o")], undefined],
  ["no index with duplicates", [part("i", "n", { nonUnique: "1" })], undefined],
])("ranges use %s", (_, parts, expected) => {
  expect(keyOf(tableWith(...parts))?.columns.map((found) => found.name)).toEqual(expected);
});

test("a range's bounds complement each other, in the column's own collation", () => {
  const table = tableWith(part("PRIMARY", "w"), part("PRIMARY", "n"));
  const word = "_utf8mb4 x'27' COLLATE `utf8mb4_bin`";
  const bound = ["27", "18446744073709551615"];
  expect(digestQuery(table, { after: bound })).toContain(
    `(\`w\` > ${word} OR \`w\` = ${word} AND \`n\` > ${bound[1]})`,
  );
  expect(digestQuery(table, { upTo: bound })).toContain(
    `(\`w\` < ${word} OR \`w\` = ${word} AND \`n\` <= ${bound[1]})`,
  );
  expect(describeRange(keyOf(table), { after: ["1B", "1"], upTo: bound })).toEqual({
    columns: ["w", "n"],
    after: ["x'1B'", "1"],
    upTo: ["''''", bound[1]],
  });
});

test("a table that does not open is not passed over", () => {
  expect(whyNoRows(parseDefinition(name, [["table", "BASE TABLE", "NULL", "NULL"]]))).toBeUndefined();
  expect(whyNoRows(parseDefinition(name, [["table", "VIEW", "NULL", "NULL"]]))).toMatch(/view/);
});

describe("names", () => {
  const listed = [["shop"], ["Shop"], ["a.b"], ["empty"], ["shop", "t"], ["shop", "t"], ["Shop", "t"], ["a.b", "c.d"]];
  const select = (...names) => selectTables([...listed, ["galerakit"], ["galerakit", "accounts"]], names).map(fullName);

  test("select each table once, by exact name", () => {
    expect(select()).toEqual(["Shop.t", "a.b.c.d", "shop.t"]);
    expect(select("shop", "shop.t", "empty")).toEqual(["shop.t"]);
    expect(select("a.b.c.d", "galerakit")).toEqual(["a.b.c.d", "galerakit.accounts"]);
  });

  test("are refused if they match nothing, or the server's own tables", () => {
    expect(() => select("shop.tt")).toThrow(/shop.tt: .*Did you mean shop.t\?/);
    for (const bad of ["", "a\nb", "mysql", "mysql.user"]) expect(() => checkNames([bad])).toThrow(InputError);
  });
});

test.each([
  [{}, "shop.t", true],
  [{ databases: ["my_shop"] }, "my_shop.t", true],
  [{ databases: ["my_shop"] }, "myxshop.t", false],
  [{ databases: ["shop"], ignoreTables: ["shop.t"] }, "shop.t", false],
  [{ tables: ["shop.t"], ignoreDatabases: ["shop"] }, "shop.t", true],
  [{ ignoreTables: ["shop.log_%"] }, "shop.log_1", false],
  [{ ignoreTables: ["shop.log_%"] }, "shop.logs", true],
  [{ ignoreDatabases: ["a+(b"] }, "a+(b.t", false],
])("the filters %j let %s pass: %s", (given, full, expected) => {
  const [database, table] = full.split(".");
  const filters = { databases: [], ignoreDatabases: [], tables: [], ignoreTables: [], ...given };
  expect(passesFilters(filters, { database, table })).toBe(expected);
});

test("a vote misses no difference, and replicas cannot sway it", () => {
  const values = (minLength) => fc.array(fc.constantFrom("a", "b", undefined), { minLength, maxLength: 5 });
  const holds = (ofNodes, ofReplicas) => {
    const nodes = ofNodes.map((value) => ({ role: "node", value }));
    const hosts = [...nodes, ...ofReplicas.map((value) => ({ role: "replica", value }))];
    const { agreeing, dissenting, majority } = vote(hosts, ({ value }) => value);
    expect(dissenting.length === 0).toBe(new Set([...ofNodes, ...ofReplicas]).size === 1);
    expect(agreeing[0]).toBe(vote(nodes, ({ value }) => value).agreeing[0]);
    expect(majority).toBe(agreeing.filter(({ role }) => role === "node").length > nodes.length / 2);
  };
  fc.assert(fc.property(values(1), values(0), holds), seeded);
});

const difference = {
  ...name,
  host: "db2",
  kind: "rows",
  ranges: [],
  against: ["db1"],
  majority: true,
  replicated: true,
};

test("a node is named for a rebuild only against a majority, and never for rows that only it can have", () => {
  expect(adviseOn([{ ...difference, host: "r1" }, difference], ["r1"])).toEqual([
    expect.stringContaining("galerakit recover <stack> --discard db2"),
    expect.stringContaining("galerakit replica reseed <stack> r1"),
  ]);
  for (const doubt of [{ majority: false }, { replicated: false }])
    expect(adviseOn([{ ...difference, ...doubt }], [])).toEqual([expect.not.stringContaining("--discard db2")]);
});

test("the text names ranges, and what is unknown", () => {
  const ranges = [{ columns: ["w", "n"], after: ["'a'", "1"] }];
  const text = renderVerification({
    ...{ verdict: "different", hosts: [], positions: ["1-1-5"], tables: 1, rows: 2, seconds: 1, longestHoldSeconds: 0 },
    ...{ differences: [{ ...difference, ranges }], unknown: [{ host: "db3", reason: "it is Stopped" }] },
    ...{ leftOut: [], advice: [] },
  });
  expect(text).toContain("shop.t: db2 has other rows than db1, where (w, n) > ('a', 1).");
  expect(text).toMatch(/Unknown:\n {2}db3: it is Stopped\.[^]*--without db3/);
});
