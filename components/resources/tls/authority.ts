// The operation that makes a stack's CA. Its result lives in the stack's encrypted state and nowhere else.
import { OperationError } from "../../core/errors";
import type { StepContext } from "../../host/operation";
import { makeAuthority } from "./issue";

export async function run(input: { clusterName: string }, { firstRun }: StepContext): Promise<string> {
  if (!firstRun) throw new OperationError("The stack's CA is never made again. docs/tls.md shows how to change it.");
  return JSON.stringify(await makeAuthority(input.clusterName, new Date()));
}
