import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import Ajv from "ajv";
import execa from "execa";
import { parse } from "yaml";
import { packageRoot } from "../../../../../components/core/assets";

let folder;
beforeEach(() => (folder = mkdtempSync(path.join(tmpdir(), "galerakit-init-"))));
afterEach(() => rmSync(folder, { recursive: true }));

/** Runs the command as npx does, on a machine with no engine. */
const init = (...args) =>
  execa(process.execPath, [path.join(packageRoot, "scripts/galerakit.js"), "init", ...args], {
    cwd: folder,
    env: { PATH: "", HOME: folder, GALERAKIT_CACHE: folder, npm_command: "exec" },
    extendEnv: false,
    reject: false,
  });
const read = (name) => readFileSync(path.join(folder, name), "utf8");

test("with no engine it makes the project, says why there are no secrets, and overwrites nothing", async () => {
  writeFileSync(path.join(folder, ".gitignore"), "mine\n");
  const first = await init("prod", "--json", "--inventory", path.join(__dirname, "fixtures", "hosts.ini"));
  const result = JSON.parse(first.stdout);
  expect(result).toMatchObject({
    written: ["Pulumi.yaml", "index.js", "package.json", "stacks/stack.schema.json", "stacks/Pulumi.prod.yaml"],
    secretsSkipped: "No Pulumi engine is installed yet.",
    advice: expect.arrayContaining([expect.stringContaining(".gitignore was kept")]),
  });
  expect(result.problems.filter(({ severity }) => severity !== "warning")).toEqual([]);
  expect(read(".gitignore")).toBe("mine\n");

  const text = read("stacks/Pulumi.prod.yaml");
  const [, schemaFile] = /^# yaml-language-server: \$schema=(.*)\n/.exec(text);
  const isValid = new Ajv().compile(JSON.parse(read(`stacks/${schemaFile}`)));
  expect([isValid(parse(text)), isValid.errors]).toEqual([true, null]);

  expect(await init("prod")).toMatchObject({ exitCode: 2, stderr: expect.stringContaining("exists, and is kept") });
  expect(read("stacks/Pulumi.prod.yaml")).toBe(text);
});

test("a second stack keeps the schema, and the next steps are spelled as the command was run", async () => {
  await init("prod");
  writeFileSync(path.join(folder, "stacks/stack.schema.json"), "{}");
  const { stdout } = await init("test");
  expect(stdout).toMatch(/^Wrote stacks\/Pulumi.test.yaml\..*\n {2}npx galerakit size test\n/s);
  expect(read("stacks/stack.schema.json")).toBe("{}");
});

test.each([[["../prod"]], [["prod", "--settings", "absent.cnf"]]])("%j exits 2 and writes nothing", async (args) => {
  expect((await init(...args)).exitCode).toBe(2);
  expect(readdirSync(folder)).toEqual([]);
});
