import { spawnSync } from "node:child_process";
import { local } from "@pulumi/command";
import * as pulumi from "@pulumi/pulumi";
import { OperationError } from "../core/errors";
import type { OperationId } from "./stable-ids";

export interface OperationStepArgs {
  operation: OperationId;
  /** The operation's input, with outputs anywhere in it. It is secret, and a change to it runs the operation again. */
  input: unknown;
  /** Whether what the operation gives is a secret. */
  secretResult?: boolean;
  /** Whether it makes a secret that must stay as it is. It then runs only once, whatever changes later. */
  generatesSecret?: boolean;
}

/** Runs TypeScript on the operator's machine during `pulumi up`, for work that spans hosts or needs fresh facts. */
export function operationStep(
  name: string,
  args: OperationStepArgs,
  options: pulumi.CustomResourceOptions,
): local.Command {
  // Node finds the package from the program's folder, so the command is the same on every machine.
  const command = (mode: string) => `node -e "require('galerakit/operate')" ${args.operation} ${mode}`;
  return new local.Command(
    name,
    {
      create: command("create"),
      update: command("update"),
      stdin: pulumi.secret(pulumi.jsonStringify(args.input)),
      // For advice. A step that makes a secret gives none, and must never run again.
      environment: args.generatesSecret ? undefined : { GALERAKIT_STACK: pulumi.getStack() },
      addPreviousOutputInEnv: false,
      logging: "stderr",
    },
    {
      ...options,
      ...((args.secretResult || args.generatesSecret) && { additionalSecretOutputs: ["stdout"] }),
      ...(args.generatesSecret && {
        ignoreChanges: ["create", "update", "stdin", "addPreviousOutputInEnv", "logging"],
      }),
    },
  );
}

/** Runs an operation that only reads, now, for an answer that decides how resources are declared. */
export function askOperation(operation: OperationId, input: unknown): string {
  const load = `require(${JSON.stringify(require.resolve("./operate"))})`;
  const { status, stdout, stderr } = spawnSync(process.execPath, ["-e", load, operation], {
    input: JSON.stringify(input),
    encoding: "utf8",
  });
  if (status !== 0) throw new OperationError(stderr);
  return stdout;
}
