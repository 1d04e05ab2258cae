import { messageOf } from "../../core/errors";
import { waitFor } from "../../core/wait";
import { UnreachableError } from "../../host/connection";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { lockScript } from "./scripts";

/**
 * Runs `work` while no other operation can be at work on the cluster. The lock is taken on every reachable node, in
 * address order, so two operations always meet on one. By default it waits for as long as the other one lives.
 */
export async function withClusterLock<T>(
  { ssh, say }: Context,
  nodes: Target[],
  purpose: string,
  work: () => Promise<T>,
  { wait = true } = {},
): Promise<T> {
  const releases: (() => Promise<unknown>)[] = [];
  let lastRefusal = "";
  const take = async (node: Target) => {
    try {
      releases.push(await ssh.hold(node, lockScript.hold({ PURPOSE: purpose })));
    } catch (error) {
      // What an unreachable node means is for the work to decide.
      if (error instanceof UnreachableError) return true;
      const refusal = messageOf(error);
      if (!wait || !refusal.includes("another operation")) throw error;
      if (refusal !== lastRefusal) say(`Waiting. ${refusal}`);
      lastRefusal = refusal;
      return false;
    }
    return true;
  };
  try {
    await ssh.open(nodes);
    for (const node of [...nodes].sort((a, b) => (a.address < b.address ? -1 : 1))) {
      await waitFor("the cluster's lock", () => take(node), { timeoutSeconds: Infinity, intervalMs: 1000 });
    }
    return await work();
  } finally {
    await Promise.all(releases.map((release) => release()));
  }
}
