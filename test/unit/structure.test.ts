// The layout that docs/architecture.md describes. Type imports and the `source` lines of shell scripts count.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import ts from "typescript";
import { OPERATIONS, STEP_SCRIPTS } from "../../components/host/stable-ids";

/** Each layer may use only those before it. */
const LAYERS = [
  ...["core", "host", "mariadb", "spec", "capacity", "resources", "config", "review", "operations", "environment"].map(
    (name) => `components/${name}/`,
  ),
  "components/",
  ...["terminal", "engine", "lab", "cli"].map((name) => `scripts/${name}/`),
  "scripts/compile.js",
  "scripts/galerakit.js",
  "scripts/dev/",
  "stacks/",
];

const filesIn = (folder) => readdirSync(folder, { recursive: true }).map((name) => path.join(folder, name));
const sources = ["components", "scripts", "stacks"].flatMap(filesIn).filter((file) => /\.(ts|js|sh)$/.test(file));

function namedIn(file) {
  const text = readFileSync(file, "utf8");
  if (file.endsWith(".sh")) return [...text.matchAll(/^source (\.\S+\.sh)$/gm)].map(([, name]) => name);
  return ts.preProcessFile(text, true, true).importedFiles.map(({ fileName }) => fileName);
}

function resolve(file, name) {
  const base = path.join(path.dirname(file), name).replace(/^dist\//, "");
  const candidates = [base, `${base.replace(/\.js$/, "")}.ts`, `${base}.js`, `${base}/index.ts`];
  return candidates.find((candidate) => sources.includes(candidate)) ?? `${base} (missing)`;
}

const uses = sources.flatMap((file) =>
  namedIn(file)
    .filter((name) => name.startsWith(".") && !name.endsWith(".json"))
    .map((name) => [file, resolve(file, name)]),
);
const layerOf = (file) => LAYERS.findIndex((layer) => file.startsWith(layer));

function cyclesOf(edges) {
  const next = new Map();
  for (const [from, to] of edges) if (from !== to) next.set(from, (next.get(from) ?? new Set()).add(to));
  const cycles = [];
  const done = new Set();
  const visit = (node, trail) => {
    if (trail.includes(node)) return cycles.push([...trail.slice(trail.indexOf(node)), node].join(" → "));
    if (done.has(node)) return;
    for (const other of next.get(node) ?? []) visit(other, [...trail, node]);
    done.add(node);
  };
  for (const node of next.keys()) visit(node, []);
  return cycles;
}

test("the graph has type imports and shell scripts, and every use leads to a file", () => {
  expect(uses).toContainEqual(["components/host/ssh.ts", "components/host/target.ts"]);
  expect(uses).toContainEqual(["components/host/step.sh", "components/host/lib.sh"]);
  expect(uses.filter(([, used]) => !sources.includes(used))).toEqual([]);
  expect(cyclesOf([...uses, ["components/host/target.ts", "components/host/ssh.ts"]])).not.toEqual([]);
});

test("every file is in a layer", () => {
  const isLoose = (file) => LAYERS[layerOf(file)] === "components/" && path.dirname(file) !== "components";
  expect(sources.filter((file) => layerOf(file) < 0 || isLoose(file))).toEqual([]);
});

test("nothing uses a later layer", () => {
  expect(uses.filter(([file, used]) => layerOf(used) > layerOf(file))).toEqual([]);
});

test("no file and no folder is in a cycle", () => {
  expect(cyclesOf(uses)).toEqual([]);
  // At each depth, so that two folders do not use each other by way of their subfolders.
  for (const depth of [2, 3, 4, 5]) {
    const folderOf = (file) => path.dirname(file).split("/").slice(0, depth).join("/");
    expect(cyclesOf(uses.map((pair) => pair.map(folderOf)))).toEqual([]);
  }
});

test("each stable ID leads to a step's script or to an operation", () => {
  for (const file of Object.values(STEP_SCRIPTS))
    expect(readFileSync(`components/${file}`, "utf8")).toMatch(/^apply\(\)/m);
  for (const file of Object.values(OPERATIONS))
    expect(jest.requireActual(`../../components/${file}`).run).toBeInstanceOf(Function);
});

test("dist/ holds nothing whose source is gone", () => {
  const compiled = filesIn("dist").filter((file) => file.endsWith(".js"));
  expect(compiled).toContain("dist/components/index.js");
  expect(compiled.filter((file) => !sources.includes(file.replace(/^dist\/(.*)\.js$/, "$1.ts")))).toEqual([]);
});

test("the folders of the unit tests mirror the source", () => {
  const folders = filesIn("test/unit")
    .filter((file) => file.endsWith(".test.ts"))
    .map((file) => path.dirname(path.relative("test/unit", file)));
  const mirrored = (folder) => existsSync(folder.startsWith("scripts") ? folder : `components/${folder}`);
  expect(folders.filter((folder) => folder !== "contract" && !mirrored(folder))).toEqual([]);
});
