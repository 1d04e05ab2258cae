// Takes the measurements: from a stack's hosts, or from one server that galerakit did not build.
import { homedir, userInfo } from "node:os";
import path from "node:path";
import { bastionOf, readPrivateKey } from "../../../components/config/inventory";
import { InputError, messageOf, OperationError, type Problem } from "../../../components/core/errors";
import { readLimited } from "../../../components/core/text";
import { MiB } from "../../../components/core/units";
import { knownHostKey } from "../../../components/host/known-hosts";
import { withSsh } from "../../../components/host/ssh";
import type { Target } from "../../../components/host/target";
import { measureServer, type ServerFacts } from "../../../components/operations/observe/facts";
import type { BackupFacts } from "../../../components/operations/observe/readings";
import { readLocalCatalogue } from "../../../components/resources/backup/catalogue";
import { backupPolicy } from "../../../components/spec/backup-policy";
import { stackPath, type Stack } from "../../../components/spec/stack";
import { withEnvironment } from "../common/connect";

export interface Observation {
  servers: ServerFacts[];
  backups: BackupFacts[];
  warnings: string[];
}

export interface ServerOptions {
  identity?: string;
  knownHosts?: string;
  socket?: string;
  defaultsFile?: string;
}

/** All nodes hold the same data, so any that answers will do. The others become warnings. */
export function observeStack(stack: Stack, sampleSeconds: number): Promise<Observation> {
  return withEnvironment(stack.file, async ({ ssh, nodes, replicas }) => {
    const warnings = new Set<string>();
    const leaveOut = (error: unknown) => {
      warnings.add(messageOf(error));
      return [];
    };
    const backupHosts = Object.values(backupPolicy(stack.spec)).flatMap(({ hosts }) => hosts);
    const measuring = nodes.map((node) => measureServer(ssh, node, { sampleSeconds }).catch(leaveOut));
    const listing = [...nodes, ...replicas]
      .filter(({ name }) => backupHosts.includes(name))
      .map((host) => readLocalCatalogue(ssh, host).then(({ backups }) => backups, leaveOut));
    const [servers, backups] = [(await Promise.all(measuring)).flat(), (await Promise.all(listing)).flat()];
    if (servers.length === 0) throw new OperationError(["No node could be measured.", ...warnings].join("\n"));
    return { servers, backups, warnings: [...warnings] };
  });
}

/** What the options leave open comes from the stack's `ssh`, or else is as `ssh` itself has it. */
function serverTarget(login: string, { identity, knownHosts }: ServerOptions, stack?: Stack): Target {
  const [, givenUser, host, givenPort] = /^(?:([A-Za-z_][\w.@-]*)@)?([A-Za-z\d][\w.-]*)(?::(\d+))?$/.exec(login) ?? [];
  const port = Number(givenPort ?? stack?.spec.ssh.port ?? 22);
  if (!host || port < 1 || port > 65535) {
    throw InputError.at("--server", "expected [user@]host[:port], such as admin@db.example.com.");
  }
  const user = givenUser ?? stack?.spec.ssh.user ?? userInfo().username;
  const problems: Problem[] = [];
  const usualFile = stack ? stackPath(stack, stack.spec.ssh.knownHostsFile) : path.join(homedir(), ".ssh/known_hosts");
  const hostKey = knownHostKey(knownHosts ?? usualFile, host, port) ?? "";
  if (!hostKey) {
    const fix = `Log in once with \`ssh -p ${port} ${user}@${host}\` and check the fingerprint, or give --known-hosts.`;
    problems.push({ key: "--server", message: `${knownHosts ?? usualFile} has no key for ${host}. ${fix}` });
  }
  const privateKey = identity
    ? readLimited(identity, MiB, identity).toString()
    : stack && readPrivateKey(stack, problems);
  const bastion = stack && bastionOf(stack, problems);
  if (problems.length > 0) throw new InputError(problems);
  return { name: host, address: host, host, port, user, hostKey, privateKey, bastion };
}

export async function observeServer(
  login: string,
  options: ServerOptions,
  sampleSeconds: number,
  stack?: Stack,
): Promise<Observation> {
  const target = serverTarget(login, options, stack);
  const facts = await withSsh((ssh) => measureServer(ssh, target, { sampleSeconds, foreign: options }));
  const warnings = facts.binlogs ? [] : [`${target.name}: binary logging is off, so its write rate is unknown.`];
  return { servers: [facts], backups: [], warnings };
}
