// The operation that waits for a new instance, and swaps the host key from its user data for the lasting one.
import { messageOf, OperationError } from "../../core/errors";
import { waitFor } from "../../core/wait";
import { UnreachableError } from "../../host/connection";
import type { Call } from "../../host/descriptor";
import { withSsh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { hostKeyScript } from "./scripts";

export interface EnrolInput {
  /** The host, with its lasting key. */
  target: Target;
  privateHostKey: string;
  bootKey: string;
}

export async function run({ target, privateHostKey, bootKey }: EnrolInput): Promise<undefined> {
  const failures = new Map<string, string>();
  // Each try has a connection of its own, or an open one would vouch for another key.
  const attempt = (hostKey: string, call: Call) =>
    withSsh((ssh) => ssh.run({ ...target, hostKey }, call)).then(
      () => true,
      (error: unknown) => {
        if (!(error instanceof UnreachableError)) throw error;
        failures.set(hostKey, error.message);
        return false;
      },
    );
  const isEnrolled = () => attempt(target.hostKey, hostKeyScript.log_in());
  const values = { PRIVATE_KEY: privateHostKey, PUBLIC_KEY: target.hostKey };
  const enrol = async () =>
    (await isEnrolled()) || ((await attempt(bootKey, hostKeyScript.install_key(values))) && isEnrolled());
  try {
    await waitFor(`SSH on ${target.name}`, enrol, { timeoutSeconds: 600, intervalMs: 5000 });
  } catch (error) {
    const hint = "Check that your key is in aws.publicKeys, and your address in aws.bastion.allow or aws.sshSources.";
    throw new OperationError([messageOf(error), ...new Set(failures.values()), hint].join("\n"));
  }
}
