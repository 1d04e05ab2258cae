// `npm start`: from a fresh clone to a running cluster on lab hosts. Every step can be run again.
import path from "node:path";
import { Command } from "commander";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";
import { messageOf, OperationError, reportError } from "../../../components/core/errors";
import { allFinished } from "../../../components/core/wait";
import { findEngine, selectStack, type Engine } from "../../engine";
import { DEFAULT_HOSTS, labObstacle, labUp } from "../../lab";
import { ensureLabPackages } from "../../lab/requirements";
import { examples, print, progress } from "../../terminal/output";
import { connectionAdvice } from "./advice";
import { forgetErasedLab, recoverFromInterruption } from "./resume";

const STACK = "lab";

function step(title: string): void {
  progress(`\n== ${title} (${Math.round(process.uptime())} s)`);
}

async function galerakit(...args: string[]): Promise<void> {
  const cli = path.join(packageRoot, "scripts", "galerakit.js");
  const { failed } = await execa(process.execPath, [cli, ...args], { stdio: "inherit", reject: false });
  if (failed) throw new OperationError(`galerakit ${args.join(" ")} failed.`);
}

async function pulumi(engine: Engine, ...args: string[]): Promise<void> {
  const { failed } = await engine.run(args, { stdio: "inherit", reject: false });
  if (failed) throw new OperationError(`pulumi ${args[0]} failed. Run npm start again to resume.`);
}

async function previewOnly(obstacle: string): Promise<void> {
  step("pulumi preview");
  progress(obstacle);
  const engine = await findEngine({ install: true, stack: STACK });
  await selectStack(engine, STACK);
  await pulumi(engine, "preview");
  print(`\nThis was a preview: no host was built. ${obstacle}`);
}

async function deploy(yes: boolean): Promise<void> {
  step("Pulumi engine and lab hosts");
  // A question on the terminal must not scroll away under the engine's progress.
  if (!yes && process.stdin.isTTY) await ensureLabPackages(true);
  const finding = findEngine({ install: true, stack: STACK });
  finding.catch((error: unknown) => progress(`${messageOf(error)}\nThe lab's hosts are still being built.`));
  await allFinished<unknown>([finding, labUp(DEFAULT_HOSTS, { yes })]);
  const engine = await finding;

  step("pulumi up");
  await selectStack(engine, STACK);
  await recoverFromInterruption(engine, STACK);
  await forgetErasedLab(engine, STACK);
  await pulumi(engine, "up", "--yes", "--skip-preview");

  step("Status");
  await galerakit("status", STACK);
  step("Ready");
  print(connectionAdvice(STACK));
}

async function start({ yes = false, preview = false }): Promise<void> {
  process.chdir(packageRoot);
  step("The disks that the stack needs");
  await galerakit("size", STACK);
  const obstacle = preview ? "Leave out --preview to build the lab." : labObstacle();
  await (obstacle ? previewOnly(obstacle) : deploy(yes));
}

new Command("npm start --")
  .description("Build a three-node cluster and its replica on lab hosts on this machine.")
  .option("-y, --yes", "install missing system packages without asking")
  .option("--preview", "only show what would be built")
  .addHelpText("after", examples("npm start", "npm start -- --preview"))
  .action(start)
  .parseAsync()
  .catch(reportError);
