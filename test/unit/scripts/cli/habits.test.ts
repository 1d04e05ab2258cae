// What every command has in common. Nothing here reaches a host: each run ends at its help, its input or a local file.
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Command } from "commander";
import execa from "execa";
import { packageRoot } from "../../../../components/core/assets";
import { InputError } from "../../../../components/core/errors";
import { confirmByName } from "../../../../scripts/terminal/confirm";
import { SAMPLE_FILE } from "../../capacity/support";

const program = new Command("galerakit");
for (const file of readdirSync(path.join(packageRoot, "scripts/cli/commands"))) {
  jest.requireActual(`../../../../scripts/cli/commands/${file}`).register(program);
}
const below = (parent, prefix = "") =>
  parent.commands.flatMap((command) => [[prefix + command.name(), command], ...below(command, `${command.name()} `)]);
const commands = new Map<string, Command>(below(program));
const flagsOf = (command) => command.options.map(({ long }) => long);

const folder = mkdtempSync(path.join(tmpdir(), "galerakit-habits-"));
beforeAll(() => {
  copyFileSync(SAMPLE_FILE, path.join(folder, "Pulumi.prod.yaml"));
  copyFileSync(
    path.join(__dirname, "../../operations/doctor/fixtures/connections.txt"),
    path.join(folder, "error.log"),
  );
  writeFileSync(path.join(folder, "Pulumi.plain.yaml"), "config:\n  galerakit:cluster: { name: 5 }\n");
  mkdirSync(path.join(folder, "broken"));
  writeFileSync(path.join(folder, "broken/Pulumi.yaml"), "name: p\nstackConfigDir: [stacks\n");
});
afterAll(() => rmSync(folder, { recursive: true }));

const galerakit = (line, cwd = ".") =>
  execa(process.execPath, [path.join(packageRoot, "scripts/galerakit.js"), ...line.split(" ")], {
    cwd: path.join(folder, cwd),
    env: { PATH: "", HOME: folder, GALERAKIT_CACHE: folder, GALERAKIT_OFFLINE: "1", NO_COLOR: "1" },
    extendEnv: false,
    stdin: "ignore",
    reject: false,
  });

test.each([...commands])("the help of %s has examples, with flags that it has", (name, command) => {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
  const examples = help.split("\nExamples:\n")[1]?.trimEnd().split("\n") ?? [];
  expect(examples).not.toEqual([]);
  for (const example of examples) {
    expect(example).toContain(`galerakit ${name}`);
    const flags =
      example
        .split("galerakit ")[1]
        .split(/[|&]/)[0]
        .match(/(?<= )--[a-z-]+/g) ?? [];
    expect([command, ...command.commands].flatMap(flagsOf)).toEqual(expect.arrayContaining(flags));
  }
});

test.each([...commands])("the help of %s explains every argument and flag in a sentence", (_, command) => {
  const shown = [...command.registeredArguments, ...command.options.filter(({ hidden }) => !hidden)];
  const texts = [command.description(), ...shown.map(({ description }) => description)];
  expect(texts.filter((text) => !/^[A-Z].*\.$/.test(text))).toEqual([]);
});

test.each([
  ...["doctor", "drift", "env", "observe", "schema", "size", "status", "validate"],
  ...["backup list", "backup search", "lab list", "replica status", "upgrade"],
])("%s, which reads, takes --json", (name) => expect(flagsOf(commands.get(name))).toContain("--json"));

test.each([
  ["size prod --json", 0],
  ["validate prod --json", 0],
  ["validate plain --json", 2],
  ["doctor --log error.log --json", 0],
  ["schema --json", 0],
])("%s prints only JSON", async (line, exitCode) => {
  const result = await galerakit(line);
  expect(result.exitCode).toBe(exitCode);
  expect(JSON.parse(result.stdout)).toBeInstanceOf(Object);
});

test.each(["--help", "size prod", "doctor --log error.log"])("%s prints no colours", async (line) => {
  const { stdout, stderr, exitCode } = await galerakit(line);
  expect([exitCode, (stdout + stderr).includes("\u001b")]).toEqual([0, false]);
});

test.each([
  ["sise", "Did you mean size?"],
  ["size --jsn", "Did you mean --json?"],
  ["status", "missing required argument"],
  ["status absent", "no such stack"],
  ["status plain", "Pulumi.plain.yaml:2 cluster.name"],
  ["doctor --log error.log --since today", "--since"],
  ["observe prod --sample 5", "--sample"],
  ["schema --series new", "--series"],
  ["schema --mariadb new", "--mariadb"],
])("%s is bad input", async (line, words) => {
  const { stdout, stderr, exitCode } = await galerakit(line);
  expect({ stdout, stderr, exitCode }).toEqual({ stdout: "", stderr: expect.stringContaining(words), exitCode: 2 });
  expect(stderr).not.toMatch(/^\s+at /m);
});

test("a broken project file is bad input too", async () => {
  const { stderr, exitCode } = await galerakit("size", "broken");
  expect([exitCode, stderr]).toEqual([2, expect.stringMatching(/^Pulumi.yaml:3: is not valid YAML[^\n]*$/)]);
});

test("without a terminal, a confirmation is a flag and never a question", async () => {
  const { isTTY } = process.stdin;
  process.stdin.isTTY = false;
  const asked = confirmByName("shop", undefined, "This erases it.");
  process.stdin.isTTY = isTTY;
  await expect(asked).rejects.toEqual(InputError.at("--confirm", "This erases it. To go ahead, pass --confirm shop."));
  await expect(confirmByName("shop", "shops", "")).rejects.toThrow("Nothing was changed.");
  await expect(confirmByName("shop", "shop", "")).resolves.toBeUndefined();
});
