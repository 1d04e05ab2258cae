// The files that make a folder a Pulumi project. None that exists is changed.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { packageRoot } from "../../../components/core/assets";
import { InputError } from "../../../components/core/errors";

interface Manifest {
  type?: string;
  peerDependencies?: Record<string, string>;
}

function readManifest(folder: string): Manifest | undefined {
  const file = path.join(folder, "package.json");
  if (!existsSync(file)) return undefined;
  try {
    return JSON.parse(readFileSync(file, "utf8").trim()) as Manifest;
  } catch {
    throw InputError.at(file, "is not valid JSON. Mend it, or start in an empty folder.");
  }
}

function projectFiles(folder: string): Record<string, string> {
  const name = /[a-z\d][\w.-]{0,99}/.exec(path.basename(folder).toLowerCase().replaceAll(" ", "-"))?.[0] ?? "databases";
  const peers = readManifest(packageRoot)?.peerDependencies ?? {};
  const dependencies = {
    "@pulumi/command": peers["@pulumi/command"],
    "@pulumi/pulumi": peers["@pulumi/pulumi"],
    // The copy that is running, whichever way it was installed.
    galerakit: `file:${packageRoot}`,
  };
  const program =
    readManifest(folder)?.type === "module"
      ? 'import { deployStack } from "galerakit/program";\n\nexport default await deployStack();\n'
      : 'const { deployStack } = require("galerakit/program");\n\nmodule.exports = deployStack();\n';
  return {
    "Pulumi.yaml": `name: ${JSON.stringify(name)}
description: MariaDB Galera clusters, built with galerakit
runtime:
  name: nodejs
  options:
    typescript: false
main: index.js
stackConfigDir: stacks
`,
    "index.js": program,
    "package.json": `${JSON.stringify({ name, private: true, dependencies }, null, 2)}\n`,
    ".gitignore": "node_modules/\n.galerakit/\n",
  };
}

/** Returns the files that it wrote, and what the user must do about those that were there. */
export function createProject(folder: string): { written: string[]; advice: string[] } {
  const files = Object.entries(projectFiles(folder));
  const missing = files.filter(([name]) => !existsSync(path.join(folder, name)));
  for (const [name, text] of missing) writeFileSync(path.join(folder, name), text, { flag: "wx" });

  const lacks = (name: string, text: string) => !readFileSync(path.join(folder, name), "utf8").includes(text);
  const advice = [
    lacks("index.js", "deployStack") && "index.js was kept. Make it call galerakit's deployStack().",
    lacks(".gitignore", ".galerakit") && ".gitignore was kept. Add .galerakit/ to it: Pulumi's state is there.",
    lacks("package.json", "galerakit") && "package.json was kept. Add galerakit to its dependencies.",
    !existsSync(path.join(folder, "node_modules", "galerakit")) && "Run npm install before the first preview.",
  ];
  return { written: missing.map(([name]) => name), advice: advice.filter((line) => line !== false) };
}
