// The process that `operationStep` starts: `node -e "require('galerakit/operate')" <module> <create|update>`.
import path from "node:path";
import { text } from "node:stream/consumers";
import { reportError } from "../errors";
import { withSsh } from "../host/ssh";
import type { Operation } from "./context";
import { namingStack, withStackName } from "./stack-name";

async function main([module = "", mode]: string[]): Promise<void> {
  const input: unknown = JSON.parse(await text(process.stdin));
  const operation = (await import(path.join(__dirname, "..", module))) as Operation<unknown>;
  const stack = process.env.GALERAKIT_STACK;
  const say = (line: string) => void process.stderr.write(`${withStackName(line, stack)}\n`);
  const result = await namingStack(stack, () =>
    withSsh((ssh) => operation.run(input, { ssh, say, firstRun: mode === "create" })),
  );
  process.stdout.write(result ?? "");
}

main(process.argv.slice(1)).catch(reportError);
