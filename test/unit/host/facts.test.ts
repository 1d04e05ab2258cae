// Real bash prints the facts, and their schemas read them.
import execa from "execa";
import fc from "fast-check";
import { defineScript } from "../../../components/host/descriptor";
import { fact, readFacts } from "../../../components/host/facts";
import { codeOf, resultOf } from "../../../components/host/ssh";
import { objectsScript } from "../../../components/operations/restore/scripts";

const host = { name: "db1" };

function run(code, prints, values = {}) {
  const call = { ...defineScript("host/facts.sh", { ask: { prints } }).ask(values), action: code };
  return resultOf(host, call, execa.sync("bash", { input: codeOf(host, call) }).stdout);
}

test("a flag is true or false, and a command that breaks gives no answer", () => {
  expect(run("flag_fact a true; flag_fact b false", { a: fact.flag, b: fact.flag })).toEqual({ a: true, b: false });
  expect(() => run("flag_fact hasData no_such_command", { hasData: fact.flag })).toThrow("hasData is unknown");
});

test("a missing file differs from an empty one, and from any text", () => {
  const file = fact.orNone(fact.text);
  const code = `file_fact gone /nonexistent; file_fact empty /dev/null; fact text '\\N'`;
  expect(run(code, { gone: file, empty: file, text: file })).toEqual({ gone: undefined, empty: "", text: "\\N" });
});

test.each([
  [fact.text, "", "is missing"],
  [fact.orNone(fact.text), "", "is missing"],
  [fact.text, "x\t\\N", "is not a text"],
  [fact.text, "x\ta\nx\tb", "is there more than once"],
  [fact.flag, "x\t", "is not true or false"],
  [fact.number, "x\t", "is not a number"],
  [fact.number, "x\t12 GB", "is not a number"],
  [fact.optional(fact.number), "x\tmany", "is not a number"],
  [fact.oneOf("a", "b"), "x\tc", "is not one of a, b"],
  [fact.group({ x: fact.text, y: fact.text }), "y\t", "is missing"],
])("malformed answer %# is an error", (schema, stdout, words) => {
  expect(() => readFacts({ x: schema }, stdout)).toThrow(`the fact x ${words}`);
});

test("an answer that ends early is an error, even where nothing would be a valid answer", () => {
  expect(run(":", { match: fact.list })).toEqual({ match: [] });
  for (const prints of [{ match: fact.list }, "text"]) {
    expect(() => run("exit 0", prints)).toThrow(/^db1: the answer to .* because it ends too early/);
  }
});

test("a text comes back as it was printed, without its last line end", () => {
  const texts = fc.sample(fc.string({ unit: fc.constantFrom(..."a\n\t\\é") }), { seed: 5, numRuns: 15 });
  for (const TEXT of [...texts, "\nend\tof answer"]) expect(run(`printf '%s\\n' "$TEXT"`, "text", { TEXT })).toBe(TEXT);
});

test("an error does not show the value, which may be a secret", () => {
  expect(() => run(`fact size "$SECRET"`, { size: fact.number }, { SECRET: "hunter2" })).toThrow(
    /^(?!.*hunter2).*size is not a number/,
  );
});

test("a query that fails is no answer, so a restore never takes a database for absent and drops it", () => {
  const call = objectsScript.inspect_writer({ QUERY: "exists?" });
  const inspect = (firstLogin) => {
    const action = `sql() { if [[ $1 == "$QUERY" ]]; then ${firstLogin}; else echo 0; fi; }; inspect_writer`;
    return resultOf(host, call, execa.sync("bash", { input: codeOf(host, { ...call, action }) }).stdout);
  };
  expect(inspect("echo 1")).toEqual({ exists: "1", readOnly: 0 });
  expect(inspect(":")).toEqual({ exists: "", readOnly: 0 });
  expect(() => inspect("echo 'ERROR 1040: Too many connections' >&2; return 1")).toThrow("Too many connections");
});
