import { mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { packageRoot } from "../../../components/core/assets";
import { findEngine, selectStack } from "../../../scripts/engine";

/** Long enough to build the engine on a new machine. */
export const setUpTimeout = 1_200_000;

/** A throw-away Pulumi project with the stack `lab` and state of its own. */
export async function createProject() {
  const folder = mkdtempSync(path.join(tmpdir(), "galerakit engine ü-"));
  const file = (name) => path.join(folder, name);
  symlinkSync(path.join(packageRoot, "node_modules"), file("node_modules"));
  writeFileSync(file("package.json"), "{}");
  writeFileSync(file("Pulumi.yaml"), "name: test\nruntime: { name: nodejs, options: { typescript: false } }\n");
  const engine = await findEngine({ install: true, stack: "lab", cwd: folder, quiet: true });
  const ownState = { PULUMI_BACKEND_URL: `file://${folder}`, SSH_AUTH_SOCK: undefined };
  await selectStack(engine, "lab", { env: ownState });

  const pulumi = (args, env = {}) =>
    engine.run([...args, "--non-interactive"], { env: { ...ownState, ...env }, all: true, reject: false });
  const stateText = () => readFileSync(file(".pulumi/stacks/test/lab.json"), "utf8");
  return {
    folder,
    file,
    pulumi,
    stateText,
    up: (env = {}) => pulumi(["up", "--yes", "--skip-preview", "--continue-on-error"], env),
    /** The saved state of one resource. */
    resource: (name) =>
      JSON.parse(stateText()).checkpoint.latest.resources.find(({ urn }) => urn.endsWith(`::${name}`)),
    program: (body) =>
      writeFileSync(
        file("index.js"),
        `const pulumi = require("@pulumi/pulumi");\nconst { local, remote } = require("@pulumi/command");\n${body}`,
      ),
    remove: () => rmSync(folder, { recursive: true, force: true }),
  };
}
