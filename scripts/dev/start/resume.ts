// Brings Pulumi's record of the lab in line with what an interruption or `galerakit lab down` has left.
import { existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { hostname } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { loadStack } from "../../../components/config/load";
import { PATHS } from "../../../components/host/paths";
import { hostsOf } from "../../../components/spec/hosts";
import { selectStack, type Engine } from "../../engine";
import { labExec } from "../../lab";
import { progress } from "../../terminal/output";

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== "ESRCH";
  }
}

/**
 * A killed `pulumi` leaves its lock in the file backend. A lock whose process lives, or may live, stays. Returns
 * whether one was released.
 */
export function releaseStaleLock({ env }: Pick<Engine, "env">, stack: string): boolean {
  if (!env.GALERAKIT_DEFAULT_BACKEND) return false;
  const folder = path.join(fileURLToPath(env.GALERAKIT_DEFAULT_BACKEND), ".pulumi/locks/organization/galerakit", stack);
  const locks = existsSync(folder) ? readdirSync(folder).filter((name) => name.endsWith(".json")) : [];
  const stale = locks
    .map((name) => path.join(folder, name))
    .filter((file) => {
      const owner = JSON.parse(readFileSync(file, "utf8")) as { pid: number; hostname: string };
      return owner.hostname === hostname() && !isAlive(owner.pid);
    });
  for (const file of stale) rmSync(file);
  return stale.length > 0;
}

export async function recoverFromInterruption(engine: Engine, stack: string): Promise<void> {
  if (!releaseStaleLock(engine, stack)) return;
  progress("Resuming after an interrupted run.");
  // Every step is safe to run again, so the ones that were cut short need no warning at each later run.
  await engine.run(["refresh", "--clear-pending-creates", "--yes", "--skip-preview", "--non-interactive"]);
}

/** The state of a cluster whose hosts are all new would rightly make `pulumi up` refuse to found it again. */
export async function forgetErasedLab(engine: Engine, stack: string): Promise<void> {
  const answers = await Promise.all(
    hostsOf(loadStack(stack).spec).map(({ name }) => labExec(name, `test -e ${PATHS.CONFIG_DIR} || echo new`)),
  );
  if (!answers.every((answer) => answer === "new")) return;
  const { stdout } = await engine.run(["stack", "export"], { maxBuffer: Infinity });
  const { deployment } = JSON.parse(stdout) as { deployment?: { resources?: unknown[] } };
  if (!deployment?.resources?.length) return;
  progress("The lab's hosts are new, so Pulumi's state of the old ones is dropped.");
  await engine.run(["stack", "rm", "--yes", "--force", "--preserve-config", "--stack", stack]);
  await selectStack(engine, stack);
}
