// Turns the hosts that a stack file lists into SSH targets.
import { readFileSync } from "node:fs";
import type { Problem } from "../core/errors";
import { knownHostKey } from "../host/known-hosts";
import type { SshServer, Target } from "../host/target";
import { hostsOf } from "../spec/hosts";
import { stackPath, type Stack } from "../spec/stack";

const PLACEHOLDER = /^(192\.0\.2|198\.51\.100|203\.0\.113)\.\d+$/;

/** The stack's SSH key, or nothing where the agent has it. */
export function readPrivateKey(stack: Stack, problems: Problem[]): string | undefined {
  const { privateKey, privateKeyFile } = stack.spec.ssh;
  if (!privateKeyFile) return privateKey?.reveal();
  try {
    return readFileSync(stackPath(stack, privateKeyFile), "utf8");
  } catch {
    problems.push({
      key: "ssh.privateKeyFile",
      message: `cannot read ${privateKeyFile}. The path is relative to the stack file.`,
    });
    return undefined;
  }
}

function sshServer(
  stack: Stack,
  key: string,
  server: Omit<SshServer, "hostKey"> & { hostKey?: string },
  problems: Problem[],
): SshServer {
  const { host, port, user } = server;
  const { knownHostsFile } = stack.spec.ssh;
  const hostKey = server.hostKey ?? knownHostKey(stackPath(stack, knownHostsFile), host, port) ?? "";
  if (PLACEHOLDER.test(host)) {
    problems.push({ key, message: `${host} is an address for documentation. Put the host's own in.` });
  } else if (!hostKey) {
    const fix = `Log in once with \`ssh -p ${port} ${user}@${host}\` and check the fingerprint, or set hostKey.`;
    problems.push({ key, message: `${knownHostsFile} has no Ed25519 or ECDSA key for ${host}. ${fix}` });
  }
  return { host, port, user, hostKey };
}

export function bastionOf(stack: Stack, problems: Problem[]): SshServer | undefined {
  const { bastion, user } = stack.spec.ssh;
  return bastion && sshServer(stack, "ssh.bastion", { ...bastion, user: bastion.user ?? user }, problems);
}

/** The problems stand in the way of connecting, but not of a preview. */
export function inventoryOf(stack: Stack): { targets: Target[]; problems: Problem[] } {
  const problems: Problem[] = [];
  const { ssh } = stack.spec;
  const privateKey = readPrivateKey(stack, problems);
  const bastion = bastionOf(stack, problems);
  const targets = hostsOf(stack.spec).map(({ name, key, spec }) => {
    const address = spec.address ?? "";
    const server = {
      host: spec.ssh.host ?? address,
      port: spec.ssh.port ?? ssh.port,
      user: spec.ssh.user ?? ssh.user,
      hostKey: spec.ssh.hostKey,
    };
    return { name, address, privateKey, bastion, ...sshServer(stack, key, server, problems) };
  });
  return { targets, problems };
}
