// What a host's Ansible variables mean to galerakit.
import { isIPv4 } from "node:net";
import { hostname, name as nameField } from "../../../../components/core/fields";
import { leadingName } from "../common/credentials";
import type { Login } from "../common/draft";
import { UNREADABLE, UNREADABLE_REASON } from "../common/input";
import type { Variables } from "./model";

export interface HostFacts extends Login {
  keyFile?: string;
  bastion?: Login;
  /** The address for cluster traffic, where a role's variable gives one. */
  address?: string;
  endpoint?: string;
  clusterName?: string;
}

/** Reads one variable's text, or gives undefined if galerakit cannot use it. */
type Reader = (text: string) => HostFacts | undefined;

export const CLUSTER_NAME = /^(\w+_)?(wsrep|galera)_cluster_name$/;
export const VIRTUAL_ADDRESS = /^(galera|mariadb|mysql|db|keepalived)\w*_(vip|virtual_ip)$/;
export const UNEVALUATED = /\{[{%]|^\$ANSIBLE_VAULT/;

const asPort = (text: string) => (/^\d+$/.test(text) && +text >= 1 && +text <= 65535 ? +text : undefined);
const isHostname = (text: string) => hostname.safeParse(text).success;
const isUser = (text: string) => /^[A-Za-z_][\w.@-]*$/.test(text);

/** One jump host, given as -J, ProxyJump or the usual `ProxyCommand="ssh -W %h:%p user@host"`. */
function readJump(text: string): HostFacts | undefined {
  const jump = /(?:(?:^|\s)-J\s*|ProxyJump[=\s]+)["']?([^\s"']+)/i.exec(text)?.[1];
  const command = /ProxyCommand[=\s]+["']?ssh((?:\s+[^\s"']+)+)/i.exec(text)?.[1] ?? "";
  const commandPort = /\s-p\s*(\d+)/.exec(command)?.[1];
  const destination = jump ?? command.replace(/\s-(q|W\s*\S+|p\s*\d+)/g, "").trim();
  const [, user, host = "", port = commandPort] = /^(?:(\S+)@)?([^\s:,]+)(?::(\d+))?$/.exec(destination) ?? [];
  if (!isHostname(host) || (user && !isUser(user)) || (port && !asPort(port))) return undefined;
  return { bastion: { host, port: port ? asPort(port) : undefined, user } };
}

const READERS: { names: RegExp; read: Reader; expected: string }[] = [
  {
    names: /^ansible_(ssh_)?host$/,
    read: (host) => (isHostname(host) ? { host } : undefined),
    expected: "a host name or an IPv4 address",
  },
  {
    names: /^ansible_(ssh_)?port$/,
    read: (text) => (asPort(text) ? { port: asPort(text) } : undefined),
    expected: "a port",
  },
  { names: /^ansible_(ssh_)?user$/, read: (user) => (isUser(user) ? { user } : undefined), expected: "a login name" },
  { names: /^ansible_(ssh_)?private_key_file$/, read: (keyFile) => ({ keyFile }), expected: "a path" },
  {
    names: /^ansible_ssh_(common_|extra_)?args$/,
    read: readJump,
    expected: "one plain jump host, the only SSH option that galerakit has",
  },
  {
    names: /^(\w+_)?(wsrep|galera)_node_address$/,
    read: (address) => (isIPv4(address) ? { address } : undefined),
    expected: "an IPv4 address",
  },
  {
    names: VIRTUAL_ADDRESS,
    read: (text) => (isIPv4(text.replace(/\/\d+$/, "")) ? { endpoint: text.replace(/\/\d+$/, "") } : undefined),
    expected: "an IPv4 address",
  },
  {
    names: CLUSTER_NAME,
    read: (clusterName) => (nameField.safeParse(clusterName).success ? { clusterName } : undefined),
    expected: "a name of up to 32 letters, digits, - and _",
  },
];

function reasonToLeave(name: string): string {
  if (/^ansible_(become|sudo)_pass/.test(name)) return "galerakit needs sudo without a password.";
  if (/^ansible_(ssh_)?pass/.test(name)) return "galerakit logs in with a key or an agent, never a password.";
  if (/^ansible_(become|sudo)/.test(name)) return "galerakit always uses sudo, unless the login is root.";
  if (name === "ansible_connection") return "galerakit always connects with SSH.";
  if (name.startsWith("ansible_")) return "only Ansible needs it.";
  if (/(mariadb|mysql)_(server_|major_)?(version|series|release)$/.test(name))
    return "the MariaDB series comes from --series, and is cluster.version in the stack file.";
  if (/pass|secret|token/i.test(name)) return "secrets are not copied. Set it with `pulumi config set --secret`.";
  return "it belongs to a playbook or role. Server settings come from --settings.";
}

/** `leave` hears of every variable that is not used, or used only in part. */
export function readVariables(variables: Variables, leave: (name: string, reason: string) => void): HostFacts {
  const facts: HostFacts = {};
  // Where both spellings are set, Ansible's SSH connection takes the one with `ssh_`.
  const entries = Object.entries(variables).sort(([a], [b]) => +a.includes("_ssh_") - +b.includes("_ssh_"));
  for (const [name, value] of entries) {
    if (name === "ansible_group_priority" || (name === "ansible_connection" && value === "ssh")) continue;
    const reader = READERS.find(({ names }) => names.test(name));
    const text = typeof value === "string" ? value.trim() : "";
    if (name !== leadingName(name)) leave(leadingName(name) || "a variable", "is not a name followed by a value.");
    else if (!reader) leave(name, reasonToLeave(name));
    else if (text.includes(UNREADABLE)) leave(name, UNREADABLE_REASON);
    else if (UNEVALUATED.test(text)) leave(name, "only Ansible can work out a template or a vault value.");
    else {
      const found = text ? reader.read(text) : undefined;
      if (!found) leave(name, `its value is not ${reader.expected}.`);
      else if (found.bastion && (text.match(/(^|\s)-[oJ]/g)?.length ?? 0) > 1)
        leave(name, "only its jump host is used.");
      Object.assign(facts, found);
    }
  }
  return facts;
}
