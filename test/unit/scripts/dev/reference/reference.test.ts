import { readFileSync } from "node:fs";
import path from "node:path";
import Ajv from "ajv";
import { Command, Option } from "commander";
import { parse } from "yaml";
import { listStackFiles } from "../../../../../components/config/project";
import { packageRoot } from "../../../../../components/core/assets";
import { configSchema, renderSchema, stackFileSchema } from "../../../../../scripts/cli/common/json-schema";
import { renderCommands } from "../../../../../scripts/dev/reference/commands";
import { keysOf } from "../../../../../scripts/dev/reference/configuration";
import { REFERENCE_FILES } from "../../../../../scripts/dev/reference/files";
import { examples } from "../../../../../scripts/terminal/output";

const schema = stackFileSchema();
const isValid = new Ajv().compile(schema);
const stack = (cluster, more = {}) => ({
  config: { "galerakit:cluster": { name: "a", nodes: {}, ...cluster }, ...more },
});

test("every key of a stack file is described", () => {
  const undescribed = keysOf(configSchema()).filter(({ schema }) => !schema.description);
  expect(undescribed.map(({ path }) => path)).toEqual([]);
});

test("the layout changes no value", () => {
  expect(JSON.parse(renderSchema())).toEqual(schema);
});

test("the schema accepts the example stacks", () => {
  const files = listStackFiles(packageRoot);
  expect(files).not.toEqual([]);
  for (const file of files) {
    isValid(parse(readFileSync(file, "utf8")));
    expect([file, isValid.errors]).toEqual([file, null]);
  }
});

test("the schema knows keys and ranges, and lets other packages' keys be", () => {
  expect(isValid(stack({ settings: { max_connections: 500, "key-buffer-size": "1M" } }, { "aws:region": "x" }))).toBe(
    true,
  );
  expect(isValid(stack({ settings: { max_connections: 5 } }))).toBe(false);
  expect(isValid(stack({ endpiont: "192.0.2.1" }))).toBe(false);
  expect(isValid(stack({}, { "galerakit:bakup": {} }))).toBe(false);
});

test("it offers a series' own settings, and none that galerakit owns", () => {
  const offered = Object.keys(stackFileSchema("11.8").definitions.settings.properties);
  expect(offered).toContain("max_allowed_packet");
  expect(offered).not.toContain("innodb_defragment");
  expect(offered).not.toContain("datadir");
});

test("the command reference shows a subcommand as its help does, and no hidden flag", () => {
  const program = new Command("galerakit");
  program
    .command("group")
    .command("act")
    .description("Act now. It is safe.")
    .argument("[names...]", "The names.")
    .addOption(new Option("--as <a|b>", "Use this form.").choices(["a", "b"]).default("a"))
    .option("--no-post", "Post nothing.")
    .addOption(new Option("--old").hideHelp())
    .addHelpText("after", examples("galerakit group act x | cat"));
  const page = renderCommands(program);
  expect(page).toContain("| [`group act`](#galerakit-group-act) | Act now. |");
  expect(page.slice(page.indexOf("### galerakit group act")).split("\n").filter(Boolean)).toEqual([
    "### galerakit group act",
    "Act now. It is safe.",
    ...["```text", "galerakit group act [options] [names...]", "```"],
    ...["| Argument or flag | Default | Meaning |", "|---|---|---|"],
    "| `[names...]` |  | The names. |",
    "| `--as <a\\|b>` | `a` | Use this form. The choices are `a`, `b`. |",
    "| `--no-post` |  | Post nothing. |",
    ...["```sh", "galerakit group act x | cat", "```"],
  ]);
});

test.each(Object.keys(REFERENCE_FILES))("%s is up to date (`npm run docs` writes it)", async (file) => {
  expect(readFileSync(path.join(packageRoot, file), "utf8") === (await REFERENCE_FILES[file]())).toBe(true);
});
