// Installs the npm packages that are missing, so that `npm test` and `npm start` work in a fresh clone.
const { spawnSync } = require("node:child_process");
const fs = require("node:fs");
const path = require("node:path");

const root = path.join(__dirname, "../..");
const { dependencies, devDependencies } = require("../../package.json");

const isInstalled = (name) => fs.existsSync(path.join(root, "node_modules", name, "package.json"));
// npm writes this file last, so an interrupted install lacks it.
const isComplete = fs.existsSync(path.join(root, "node_modules", ".package-lock.json"));

if (!isComplete || !Object.keys({ ...dependencies, ...devDependencies }).every(isInstalled)) {
  console.error("Installing the npm packages in package-lock.json.");
  // No package needs its install script, and Pulumi's would try to download plugins.
  const flags = ["--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"];
  const { status } = spawnSync("npm", [isComplete ? "install" : "ci", ...flags], {
    cwd: root,
    stdio: ["ignore", 2, 2],
    shell: process.platform === "win32",
  });
  process.exitCode = status ?? 1;
}
