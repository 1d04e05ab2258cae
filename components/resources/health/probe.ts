// Judges a node as a client would. `status` and the gate of a rolling change both ask here.
import { randomBytes } from "node:crypto";
import { waitFor } from "../../core/wait";
import { sqlString } from "../../host/quote";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { PROBE_TABLE, PROBE_USER } from "../../mariadb/accounts/model";
import { probeScript } from "./scripts";

export type Probe =
  /** `untried`: no `pulumi up` has given this node the probe's login yet. */
  { outcome: "passed" | "untried" } | { outcome: "failed"; reason: string };

/** A commit that takes longer counts as blocked. */
const LIMIT_SECONDS = 5;

/** The gate also passes the point at which a transaction spills from the binary log's cache into a temporary file. */
const GATE_ROWS = [1, 2, 3];
const GATE_ROW_BYTES = 20_000;

/** Empty on a node that has none yet. */
export function readProbePassword(ssh: Ssh, node: Target): Promise<string> {
  return ssh.run(node, probeScript.probe_password());
}

/** The nodes' shared password, or a new one. It is kept on the nodes alone. */
export async function probePassword(ssh: Ssh, nodes: Target[]): Promise<string> {
  const known = await Promise.all(nodes.map((node) => readProbePassword(ssh, node)));
  return known.find(Boolean) ?? randomBytes(24).toString("hex");
}

export async function storeProbeLogin(ssh: Ssh, node: Target, password: string): Promise<void> {
  await ssh.run(node, probeScript.store_login({ PROBE_USER, PASSWORD: password }));
}

/** Each node has rows of its own, so that probes of two nodes never conflict. */
function writeRows({ name }: Target, rows: number[], bytes: number): string {
  const values = rows.map((row) => `(${sqlString(name)}, ${row}, UTC_TIMESTAMP(6), REPEAT('x', ${bytes}))`);
  // The server gives up with the client, so that probes do not pile up behind a lock.
  return `SET lock_wait_timeout=${LIMIT_SECONDS}; BEGIN; REPLACE INTO ${PROBE_TABLE} VALUES ${values.join(", ")}; COMMIT;`;
}

async function probe(
  ssh: Ssh,
  node: Target,
  values: { ADDRESS: string; VERIFY: boolean; STATEMENTS: string },
): Promise<Probe> {
  const call = probeScript.probe({ OWN_ADDRESS: node.address, PROBE_USER, LIMIT_SECONDS, ...values });
  const { outcome, error, loggedIn } = await ssh.run(node, call);
  if (outcome === "passed" || outcome === "untried") return { outcome };
  const what = loggedIn ? "a write" : "a login";
  const how = outcome === "late" ? `had no answer within ${LIMIT_SECONDS} s` : `failed (${error})`;
  return { outcome: "failed", reason: `${what} ${how}` };
}

/** From the writer, since the firewall admits no other node as a client. Behind a load balancer, at its own address. */
export function probeEndpoint(ssh: Ssh, writer: Target): Promise<Probe> {
  return probe(ssh, writer, { ADDRESS: "", VERIFY: true, STATEMENTS: writeRows(writer, [0], 0) });
}

/** How long a node gets to pass. Other nodes' views settle meanwhile, and a connection may come free. */
const GATE_SECONDS = 10;

/** Gives why clients cannot use this node, if they cannot. A fenced node takes no writes, so only its login is tried. */
export async function gateFailure(ssh: Ssh, node: Target, fenced: boolean): Promise<string | undefined> {
  const STATEMENTS = fenced ? "" : writeRows(node, GATE_ROWS, GATE_ROW_BYTES);
  const deadline = Date.now() + GATE_SECONDS * 1000;
  const settled = async () => {
    // A certificate is no setting, and one that has expired must not stand in the way of every change.
    const result = await probe(ssh, node, { ADDRESS: "127.0.0.1", VERIFY: false, STATEMENTS });
    return (result.outcome !== "failed" || Date.now() > deadline) && result;
  };
  const result = await waitFor(node.name, settled, { timeoutSeconds: Infinity, intervalMs: 1000 });
  return result.outcome === "failed" ? result.reason : undefined;
}
