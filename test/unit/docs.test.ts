import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { loadStack } from "../../components/config/load";
import { listStackFiles } from "../../components/config/project";

const read = (file) => readFileSync(file, "utf8");
const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

test.each(listStackFiles().map((file) => path.basename(file)))("%s is valid, with no warning", (name) => {
  expect(loadStack(`stacks/${name}`).warnings).toEqual([]);
});

test("the README shows the example stack as it is", () => {
  expect(read("README.md")).toContain(read("stacks/Pulumi.hosts.yaml").replace(/^#.*\n/gm, ""));
});

test("the README's comment is the one that docs/sizing.md is held to", () => {
  const quoted = read("README.md")
    .match(/^>.*/gm)
    .map((line) => line.slice(2));
  expect(read("docs/sizing.md")).toContain(quoted.join("\n"));
});

test.each(pages)("the links of %s lead to files", (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https?:)([^)#]+)/g)].map(([, target]) =>
    path.join(path.dirname(page), target),
  );
  expect(targets.filter((target) => !existsSync(target))).toEqual([]);
});
