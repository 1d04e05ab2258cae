import { messageOf } from "../../../../components/core/errors";
import { commandFailed, runProcess, type Finished, type Step } from "./process";

const signalNames: Record<string, string> = { SIGKILL: "killed", SIGTERM: "terminated", SIGINT: "interrupt" };

export async function runLocal(step: Step): Promise<Finished> {
  const { command, inputs } = step;
  const interpreter = inputs.interpreter?.length ? inputs.interpreter : ["/bin/sh", "-c"];
  const env = { ...process.env, ...inputs.environment, ...step.previousOutput };
  const result = await runProcess([...interpreter, command], { env, cwd: inputs.dir }, step).catch((error: unknown) => {
    throw commandFailed(messageOf(error), command, "");
  });
  if (result.code === 0) return result;
  const { code, killedBy } = result;
  const reason = killedBy ? `signal: ${signalNames[killedBy] ?? killedBy}` : `exit status ${code}`;
  throw commandFailed(reason, command, result.combined);
}
