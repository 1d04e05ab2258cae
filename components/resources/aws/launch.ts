// The operation that records what an instance is launched with. It runs once for each revision of a host, so a newer
// image, another key or a new release of galerakit changes nothing that would replace or stop the instance.
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";

export interface LaunchInput {
  ami: string;
  instanceType: string;
  rootVolumeGiB: number;
  kmsKeyArn?: string;
  user: string;
  publicKeys: string[];
}

export interface HostKey {
  publicKey: string;
  privateKey: string;
}

export interface Launch extends LaunchInput {
  userData: string;
  /** The key in the user data. Whoever can read that knows it, so it serves for one connection only. */
  bootKey: string;
  /** The key that the first connection installs. */
  hostKey: HostKey;
}

export async function newHostKey(): Promise<HostKey> {
  const folder = await mkdtemp(path.join(tmpdir(), "galerakit-"));
  const file = path.join(folder, "key");
  try {
    await execa("ssh-keygen", ["-q", "-t", "ed25519", "-N", "", "-C", "", "-f", file]);
    return { publicKey: (await readFile(`${file}.pub`, "utf8")).trim(), privateKey: await readFile(file, "utf8") };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** JSON is YAML, and needs no thought about quoting. */
function cloudConfig({ user, publicKeys }: LaunchInput, bootKey: HostKey): string {
  const login = { name: user, shell: "/bin/bash", sudo: "ALL=(ALL) NOPASSWD:ALL", ssh_authorized_keys: publicKeys };
  const hostKeys = { ed25519_private: bootKey.privateKey, ed25519_public: bootKey.publicKey };
  return `#cloud-config\n${JSON.stringify({ users: [login], ssh_pwauth: false, ssh_keys: hostKeys }, null, 2)}\n`;
}

export async function run(input: LaunchInput): Promise<string> {
  const [bootKey, hostKey] = await Promise.all([newHostKey(), newHostKey()]);
  const launch: Launch = { ...input, userData: cloudConfig(input, bootKey), bootKey: bootKey.publicKey, hostKey };
  return JSON.stringify(launch);
}
