// The operation that tells which nodes do not answer at all. One that refuses the key, or shows another, is not down.
import { messageOf } from "../../core/errors";
import { UnreachableError } from "../../host/connection";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";

export function isDown(error: unknown): boolean {
  return error instanceof UnreachableError && !/host key|Permission denied|authentication/i.test(messageOf(error));
}

/** Gives their names, a line each. */
export async function run(nodes: Target[], { ssh }: Context): Promise<string> {
  const errors = await ssh.open(nodes);
  return nodes.flatMap(({ name }, index) => (isDown(errors[index]) ? [name] : [])).join("\n");
}
