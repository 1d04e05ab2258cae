// The package's two entries, loaded by their names as a user's program would.
import execa from "execa";
import { packageRoot } from "../../components/core/assets";

const LOADED = `const loaded = (name) => Object.keys(require.cache).some((file) => file.includes("/node_modules/" + name + "/"));`;

async function printedBy(code, { flags = [], env = {} } = {}) {
  const options = { cwd: packageRoot, env: { GALERAKIT_DEBUG: "", ...env } };
  const { stdout } = await execa(process.execPath, [...flags, "-e", code], options);
  return JSON.parse(stdout.split("\n").at(-1));
}

test("importing and calling the library leaves the module cache and stack traces alone", async () => {
  const result = await printedBy(`${LOADED}
    Error.stackTraceLimit = 17;
    const { deployStack } = require("galerakit");
    // The SDK loads these at once, unless something stands in for them.
    const whole = [loaded("typescript"), loaded("@npmcli/arborist")];
    const { runtime } = require("@pulumi/pulumi");
    const cluster = { name: "shop", endpoint: "192.0.2.10", nodes: { db1: { address: "192.0.2.11", storage: "directories" } } };
    runtime.setMocks({ newResource: ({ name }) => ({ id: name, state: {} }) }, "galerakit", "one", true).then(() => {
      runtime.setAllConfig({ "galerakit:cluster": JSON.stringify(cluster) });
      const { sizing } = deployStack();
      process.removeAllListeners("exit");
      console.log(JSON.stringify({ whole, limit: Error.stackTraceLimit, sizing }));
      process.exit();
    });`);
  expect(result).toEqual({ whole: [true, true], limit: 17, sizing: expect.stringContaining("db1") });
});

test("a program starts the SDK without TypeScript and Arborist, and still serialises a function", async () => {
  const result = await printedBy(`${LOADED}
    require("galerakit/program");
    const before = [loaded("typescript"), loaded("@npmcli/arborist")];
    const answer = 42;
    require("@pulumi/pulumi").runtime.serializeFunction(() => answer).then(({ text }) => {
      const exports = {};
      eval(text);
      const arborist = typeof require("@npmcli/arborist");
      console.log(JSON.stringify({ before, after: loaded("typescript"), value: exports.handler(), arborist }));
    });`);
  expect(result).toEqual({ before: [false, false], after: true, value: 42, arborist: "function" });
});

test("a program records stack traces only with GALERAKIT_DEBUG", async () => {
  const code = `Error.stackTraceLimit = 17; require("galerakit/program"); console.log(JSON.stringify(Error.stackTraceLimit));`;
  expect(await printedBy(code)).toBe(0);
  expect(await printedBy(code, { env: { GALERAKIT_DEBUG: "1" } })).toBe(17);
});

test("a program gets all that the library exports, also as an ES module", async () => {
  const code = `import * as program from "galerakit/program";
    import library from "galerakit";
    console.log(JSON.stringify(Object.keys(library).map((name) => [name, program[name] === library[name]])));`;
  const same = await printedBy(code, { flags: ["--input-type=module"] });
  expect(same).toContainEqual(["deployStack", true]);
  expect(same.filter(([, isSame]) => !isSame)).toEqual([]);
});
