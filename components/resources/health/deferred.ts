// Changes for a node that is down. They wait in a table of the cluster, and the node's watch runs them when it rejoins.
// They run as root, so they are signed with a secret that only root on the nodes has.
import { createHash } from "node:crypto";
import { OperationError } from "../../core/errors";
import type { Call } from "../../host/descriptor";
import { sqlString } from "../../host/quote";
import { codeOf, type Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { readProbePassword } from "./probe";
import { deferredScript } from "./scripts";

const TOPICS = ["accounts", "firewall"] as const;

const keyedDigest = (secret: string, text: string) => createHash("sha256").update(`${secret}\n${text}`).digest("hex");

/** The columns of galerakit.deferred. The second digest keeps anybody from extending a signed text. */
export function deferredRow(secret: string, node: string, topic: string, serial: number, code: string): string[] {
  const encoded = Buffer.from(code).toString("base64");
  const signature = keyedDigest(secret, keyedDigest(secret, `${node} ${topic} ${serial} ${encoded}`));
  return [node, topic, String(serial), signature, encoded];
}

/** Leaves `call` for `absent`, through the serving node `live`. It replaces an earlier one of its topic. */
export async function defer(
  ssh: Ssh,
  live: Target,
  absent: Target,
  topic: (typeof TOPICS)[number],
  call: Call,
): Promise<void> {
  const secret = await readProbePassword(ssh, live);
  if (!secret) {
    throw new OperationError(
      `${absent.name} cannot be reached, and the cluster is not yet set up to keep changes for it. Bring it back, and run \`pulumi up\` again.`,
    );
  }
  const row = deferredRow(secret, absent.name, topic, Date.now(), codeOf(absent, call));
  const STATEMENTS = `REPLACE INTO galerakit.deferred VALUES (${row.map(sqlString).join(", ")})`;
  await ssh.run(live, deferredScript.change_deferred({ STATEMENTS }));
}

/** The names of the nodes for which something was left. */
export async function nodesWithDeferred(ssh: Ssh, live: Target): Promise<string[]> {
  return (await ssh.run(live, deferredScript.list_deferred())).split("\n").filter(Boolean);
}

/** For a node that is back, and gets the stack as it is now. */
export async function dropDeferred(ssh: Ssh, live: Target, back: Target): Promise<void> {
  await ssh.run(back, deferredScript.supersede_deferred({ SERIAL: Date.now(), TOPICS: [...TOPICS] }));
  const STATEMENTS = `DELETE FROM galerakit.deferred WHERE node = ${sqlString(back.name)}`;
  await ssh.run(live, deferredScript.change_deferred({ STATEMENTS }));
}
