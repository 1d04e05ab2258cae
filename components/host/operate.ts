// The process that `operationStep` starts: `node -e "require('galerakit/operate')" <id> <create|update>`.
import path from "node:path";
import { text } from "node:stream/consumers";
import { OperationError, reportError } from "../core/errors";
import type { Operation } from "./operation";
import { withSsh } from "./ssh";
import { OPERATIONS, type OperationId } from "./stable-ids";
import { namingStack, withStackName } from "./stack-name";

async function main([id = "", mode]: string[]): Promise<void> {
  if (!Object.hasOwn(OPERATIONS, id)) throw new OperationError(`This version of galerakit has no operation ${id}.`);
  const input: unknown = JSON.parse(await text(process.stdin));
  const operation = (await import(path.join(__dirname, "..", OPERATIONS[id as OperationId]))) as Operation<unknown>;
  const stack = process.env.GALERAKIT_STACK;
  const say = (line: string) => void process.stderr.write(`${withStackName(line, stack)}\n`);
  const result = await namingStack(stack, () =>
    withSsh((ssh) => operation.run(input, { ssh, say, firstRun: mode === "create" })),
  );
  process.stdout.write(result ?? "");
}

main(process.argv.slice(1)).catch(reportError);
