import { InputError } from "../../../components/core/errors";
import type { Target } from "../../../components/host/target";
import { BACKUP_ID } from "../../../components/resources/backup/manifest";
import { backupPolicy } from "../../../components/spec/backup-policy";
import type { Environment } from "../common/connect";

/** The hosts that take backups, replicas first, or the one of them that `flag` names. */
export function backupHosts({ stack, nodes, replicas }: Environment, name?: string, flag = "--host"): Target[] {
  const { galera, replica } = backupPolicy(stack.spec);
  const hosts = [...replicas, ...nodes].filter((host) => [...replica.hosts, ...galera.hosts].includes(host.name));
  if (hosts.length === 0)
    throw InputError.at("backup", "no host of this stack takes backups. Set backup.enabled and run pulumi up.");
  if (name === undefined) return hosts;
  const named = hosts.filter((host) => host.name === name);
  if (named.length > 0) return named;
  throw InputError.at(flag, `${name} takes no backups. Use one of: ${hosts.map((host) => host.name).join(", ")}.`);
}

export function needOffsite({ stack }: Environment): void {
  if (!stack.spec.backup.offsite)
    throw InputError.at("--offsite", "the stack has no backup.offsite. Set it and run pulumi up.");
}

export function checkBackupId(id?: string): string | undefined {
  if (id === undefined || id === "latest" || BACKUP_ID.test(id)) return id;
  throw InputError.at(
    "--backup",
    `${JSON.stringify(id)} is not latest or an ID such as 20260304T120000Z. See galerakit backup list.`,
  );
}
