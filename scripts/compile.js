// Keeps dist/ in step with the TypeScript source of a checkout, so that there is no build step to remember.
const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "..");

/** Turns one TypeScript file into CommonJS. Types are checked by `npm run typecheck`, not here. */
function transpile(source, file, { sourcemap = false } = {}) {
  return require("esbuild").transformSync(source, {
    loader: "ts",
    format: "cjs",
    platform: "node",
    target: "node20",
    sourcefile: file,
    // Off in dist/: Pulumi parses the map of every file that creates a resource.
    sourcemap: sourcemap && "inline",
    sourcesContent: false,
    supported: { "dynamic-import": false },
  }).code;
}

function sourcesIn(folder) {
  return fs.readdirSync(path.join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const file = path.join(folder, entry.name);
    if (entry.isDirectory()) return sourcesIn(file);
    return file.endsWith(".ts") && !file.endsWith(".d.ts") ? [file] : [];
  });
}

/** What was compiled from a file that has moved would still load, and hide a wrong path. */
function removeOrphans(folder, sources) {
  const compiled = path.join(root, "dist", folder);
  if (!fs.existsSync(compiled)) return;
  if (!fs.existsSync(path.join(root, folder))) return fs.rmSync(compiled, { recursive: true, force: true });
  for (const entry of fs.readdirSync(compiled, { withFileTypes: true })) {
    const file = path.join(folder, entry.name);
    const source = file.replace(/\.(js|d\.ts)$/, ".ts");
    if (entry.isDirectory()) removeOrphans(file, sources);
    else if (source !== file && !sources.has(source)) fs.rmSync(path.join(compiled, entry.name), { force: true });
  }
}

/** Compiles the files that changed. An installed package has no scripts/cli/main.ts and comes compiled. */
function compile() {
  if (!fs.existsSync(path.join(root, "scripts", "cli", "main.ts"))) return;
  const sources = new Set(["components", "scripts", "stacks"].flatMap(sourcesIn));
  removeOrphans(".", sources);
  for (const file of sources) {
    const source = path.join(root, file);
    const target = path.join(root, "dist", file.replace(/\.ts$/, ".js"));
    const { mtime } = fs.statSync(source);
    if (fs.statSync(target, { throwIfNoEntry: false })?.mtime.getTime() === mtime.getTime()) continue;
    fs.mkdirSync(path.dirname(target), { recursive: true });
    // Renamed into place, because another galerakit process may be loading the file.
    const draft = `${target}.${process.pid}`;
    fs.writeFileSync(draft, transpile(fs.readFileSync(source, "utf8"), source));
    fs.utimesSync(draft, mtime, mtime);
    fs.renameSync(draft, target);
  }
}

module.exports = { compile, transpile };
