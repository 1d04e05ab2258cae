import { z } from "zod";
import { address, hostname, matching, port, secret } from "../core/fields";
import { hostStorageFields } from "./storage";

const user = matching(/^[A-Za-z_][\w.@-]*$/, "a login name");
// Pulumi's provider verifies an RSA host key only with SHA-1, which current OpenSSH servers refuse.
const hostKey = matching(
  /^(ssh-ed25519|ecdsa-sha2-nistp\d+) [A-Za-z0-9+/]+=*( .*)?$/,
  'an Ed25519 or ECDSA public key such as "ssh-ed25519 AAAA…": copy it from /etc/ssh/ssh_host_ed25519_key.pub on the host',
).describe("The host's public key. The default is its entry in `ssh.knownHostsFile`.");

export const sshSchema = z.strictObject({
  user: user.default("root").describe("The login on every host. Any user but root needs sudo without a password."),
  port: port.default(22).describe("The SSH port of every host."),
  privateKeyFile: z
    .string()
    .optional()
    .describe("A key without a passphrase, relative to the stack file. The default is the SSH agent."),
  privateKey: secret.optional().describe("The key itself, as a secret, in place of `privateKeyFile`."),
  knownHostsFile: z
    .string()
    .default("~/.ssh/known_hosts")
    .describe("Where to find the key of a host that has no `ssh.hostKey`."),
  bastion: z
    .strictObject({
      host: hostname.describe("The bastion's name or address."),
      port: port.default(22).describe("Its SSH port."),
      user: user.optional().describe("The login there. The default is `ssh.user`."),
      hostKey: hostKey.optional(),
    })
    .optional()
    .describe("A jump host through which all hosts are reached, with the same key."),
});

/** The keys of every host, whatever its role. */
export const hostFields = {
  address: address.optional().describe("The address at which the other hosts reach it. Required, except on AWS."),
  ssh: z
    .strictObject({
      host: hostname.optional().describe("Where to connect. The default is `address`."),
      port: port.optional().describe("The default is `ssh.port`."),
      user: user.optional().describe("The default is `ssh.user`."),
      hostKey: hostKey.optional(),
    })
    .prefault({})
    .describe("How SSH reaches this host."),
  revision: z.int().min(0).default(0).describe("Raise it to run all of this host's steps again, as after a reinstall."),
};

/** The keys of a host that stores data. */
export const dataHostFields = { ...hostFields, ...hostStorageFields };

export const packagesSchema = z.strictObject({
  source: z
    .enum(["distribution", "mariadb"])
    .default("distribution")
    .describe("Where MariaDB's packages come from: the system's own repositories, or MariaDB's."),
  mirror: matching(
    /^(https?|file):\/\/[\w.:~/+-]+$/,
    "a URL without a login, such as https://mirror.example.com/mariadb",
  )
    .optional()
    .describe("A mirror of MariaDB's repository: the folder that holds `repo/` and `yum/`."),
  signingKey: matching(/^(https|file):\/\/[\w.:~/+-]+$/, "an https:// or file:// URL")
    .optional()
    .describe("The URL of the key that signs the repository. The default is MariaDB's."),
});

export type HostSpec = z.output<z.ZodObject<typeof hostFields>>;
