import type { Problem } from "../core/errors";
import { hostsOf, type StackHost } from "../spec/hosts";
import type { StackSpec } from "../spec/schema";

export function checkHosts(spec: StackSpec): Problem[] {
  const problems: Problem[] = [];
  const hosts = hostsOf(spec);
  const unique = (field: string, what: string, valueOf: (host: StackHost) => string | undefined) => {
    for (const host of hosts) {
      const first = hosts.find((other) => valueOf(other) === valueOf(host));
      if (first === host || valueOf(host) === undefined) continue;
      problems.push({
        key: host.key + field,
        message: `${first?.key} has the ${what} ${valueOf(host)} too. Each host needs its own.`,
      });
    }
  };
  unique("", "name", ({ name }) => name.toLowerCase());
  unique(".address", "address", (host) => host.spec.address);
  if (problems.length === 0) {
    unique(
      ".ssh",
      "SSH address",
      ({ spec: { ssh, address } }) => (ssh.host ?? address) && `${ssh.host ?? address}:${ssh.port ?? spec.ssh.port}`,
    );
  }
  for (const { key, spec: host } of hosts) {
    if (!host.address && !spec.aws)
      problems.push({
        key: `${key}.address`,
        message: "is missing. Add the address at which the other hosts reach it.",
      });
    if (host.address && /^(0|127|22[4-9]|2[3-5]\d)\./.test(host.address)) {
      problems.push({
        key: `${key}.address`,
        message: `the other hosts cannot reach ${host.address}. An address that is only for SSH goes in ssh.host.`,
      });
    }
    if (host.address && host.address === spec.cluster.endpoint) {
      problems.push({
        key: "cluster.endpoint",
        message: `${host.address} is the address of ${key}. The endpoint moves between nodes, so it needs a free one.`,
      });
    }
  }
  if (spec.ssh.privateKey && spec.ssh.privateKeyFile)
    problems.push({ key: "ssh.privateKey", message: "ssh.privateKeyFile is set too. Keep one of them." });
  return problems;
}
