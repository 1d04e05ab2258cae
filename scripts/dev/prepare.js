// Makes dist/ fit to ship. npm runs this before it packs, and when it installs the package from git.
const { execFileSync } = require("node:child_process");
const path = require("node:path");

const root = path.join(__dirname, "../..");

// npm also runs this for `npm ci` and for every `npx galerakit` in a checkout, which compiles for itself.
if (!["ci", "exec"].includes(process.env.npm_command)) {
  require("../compile").compile();
  const flags = ["--project", root, "--emitDeclarationOnly", "--noCheck"];
  execFileSync(process.execPath, [require.resolve("typescript/bin/tsc"), ...flags], { stdio: ["ignore", 2, 2] });
}
