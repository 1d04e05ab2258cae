import { assignments } from "../../host/script";

interface Resource {
  type: string;
  inputs?: { delete?: unknown };
  outputs?: { delete?: unknown };
}

/** Takes one host's delete commands out of an exported Pulumi state, and changes nothing else. */
export function withoutRemovalSteps(exported: string, host: string): { state: string; steps: number } {
  const state = JSON.parse(exported) as { deployment: { resources?: Resource[] } };
  const line = `\n${assignments({ HOST_NAME: host })}\n`;
  const steps = (state.deployment.resources ?? []).filter(
    ({ type, inputs }) =>
      type === "command:remote:Command" && typeof inputs?.delete === "string" && inputs.delete.includes(line),
  );
  for (const { inputs, outputs } of steps) {
    delete inputs?.delete;
    delete outputs?.delete;
  }
  return { state: JSON.stringify(state), steps: steps.length };
}
