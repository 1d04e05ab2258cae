// Makes OpenSSH's client behave like the official provider's, which reads no ssh_config, known_hosts or default keys.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { connect } from "node:net";
import path from "node:path";
import { promisify } from "node:util";
import { packageRoot } from "../../../../components/core/assets";
import type { Hop } from "./inputs";
import type { Scratch } from "./scratch";

const askpass = path.join(packageRoot, "scripts/engine/offline/command/askpass.sh");

export interface Client {
  /** `ssh` and its options, without the host. */
  argv: string[];
  env: Record<string, string>;
  /** Where ssh writes its own messages, apart from the command's. */
  log: string;
}

export async function prepareClient(hop: Hop, scratch: Scratch): Promise<Client> {
  const log = scratch.file();
  const env = {
    SSH_ASKPASS: askpass,
    SSH_ASKPASS_REQUIRE: "force",
    GALERAKIT_PASSPHRASE_FILE: scratch.file(hop.privateKeyPassword),
    SSH_AUTH_SOCK: hop.agentSocketPath ?? process.env.SSH_AUTH_SOCK ?? "",
  };
  const options = {
    ...hostKeyOptions(hop, scratch),
    ...(await identityOptions(hop, env, scratch)),
    GlobalKnownHostsFile: "/dev/null",
    UpdateHostKeys: "no",
    PreferredAuthentications: "publickey",
    NumberOfPasswordPrompts: 1,
    ConnectTimeout: hop.perDialTimeout || "none",
    LogLevel: "DEBUG1",
    // What the official client negotiates, and much less work than the default of OpenSSH 9.
    KexAlgorithms: "^curve25519-sha256",
  };
  if (env.SSH_AUTH_SOCK) await requireAgent(env.SSH_AUTH_SOCK);
  const flags = Object.entries(options).map(([name, value]) => `-o${name}=${value}`);
  return { argv: ["ssh", "-F", "none", "-T", "-E", log, "-l", hop.user, "-p", `${hop.port}`, ...flags], env, log };
}

function hostKeyOptions({ hostKey }: Hop, scratch: Scratch): Record<string, string> {
  if (hostKey === undefined) return { StrictHostKeyChecking: "no", UserKnownHostsFile: "/dev/null" };
  const [, type, key] = /(?:^|\s)((?:ssh|ecdsa)-\S+)[ \t]+(AAAA\S+)/.exec(hostKey) ?? [];
  if (!type || !key) throw new Error("failed to parse host key: ssh: no key found");
  return {
    StrictHostKeyChecking: "yes",
    HostKeyAlias: "pinned",
    UserKnownHostsFile: scratch.file(`pinned ${type} ${key}\n`),
    // The key's type is the only algorithm on offer. For RSA that means SHA-1, which current servers refuse.
    HostKeyAlgorithms: type,
  };
}

/** Keys that parsed, so that each is checked once and not at every step. */
const goodKeys = new Set<string>();

async function identityOptions(hop: Hop, env: NodeJS.ProcessEnv, scratch: Scratch): Promise<Record<string, string>> {
  if (hop.privateKey === undefined) return { IdentityFile: "none" };
  const file = scratch.file(`${hop.privateKey.replaceAll("\r\n", "\n").trim()}\n`);
  const id = JSON.stringify([hop.privateKey, hop.privateKeyPassword]);
  if (!goodKeys.has(id)) {
    await promisify(execFile)("ssh-keygen", ["-y", "-f", file], { env: { ...process.env, ...env } }).catch(
      ({ code, message }: NodeJS.ErrnoException) => {
        if (code === "ENOENT") throw new Error("The offline engine needs the OpenSSH client (ssh and ssh-keygen).");
        if (!message.includes("passphrase")) throw new Error("ssh: no key found");
        if (hop.privateKeyPassword === undefined) throw new Error("ssh: this private key is passphrase protected");
        throw new Error("x509: decryption password incorrect");
      },
    );
    goodKeys.add(id);
  }
  // With a key of its own, the official client never gets to the agent's keys.
  return { IdentityFile: file, IdentityAgent: "none" };
}

/** The official provider fails on a dead agent even when it has a key. */
async function requireAgent(socketPath: string): Promise<void> {
  const socket = connect(socketPath);
  try {
    await once(socket, "connect");
  } catch (error) {
    const missing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw new Error(
      `dial unix ${socketPath}: connect: ${missing ? "no such file or directory" : "connection refused"}`,
    );
  } finally {
    socket.destroy();
  }
}

export const endpointOf = ({ host, port }: Hop): string =>
  host.includes(":") ? `[${host}]:${port}` : `${host}:${port}`;

export const isAuthenticated = (log: string): boolean =>
  /^(Authenticated to |debug1: Authentication succeeded)/m.test(log);

/** Why a connection failed, in the official provider's words. */
export function dialError(hop: Hop, log: string): string {
  const dial = `dial tcp ${endpointOf(hop)}`;
  const handshake = "ssh: handshake failed";
  const wordings: [RegExp, string][] = [
    [/Host key verification failed/, `${handshake}: ssh: host key mismatch`],
    [/no matching host key type/, `${handshake}: ssh: no common algorithm for host key`],
    [
      /Permission denied \(/,
      `${handshake}: ssh: unable to authenticate, attempted methods [none publickey], no supported methods remain`,
    ],
    [/Could not resolve hostname/, `dial tcp: lookup ${hop.host}: no such host`],
    [/timed out/, `${dial}: i/o timeout`],
  ];
  const wording = wordings.find(([pattern]) => pattern.test(log))?.[1];
  const refusal = /^ssh: connect to host .*: (.+?)\r?$/m.exec(log)?.[1];
  return wording ?? (refusal ? `${dial}: connect: ${refusal.toLowerCase()}` : `${handshake}: EOF`);
}
