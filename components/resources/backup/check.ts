import { warningAt, type Problem } from "../../core/errors";
import type { Secret } from "../../core/secret";
import { formatDuration } from "../../core/units";
import { backupPolicy, isFiltered } from "../../spec/backup-policy";
import type { StackSpec } from "../../spec/schema";

function checkOffsite(spec: StackSpec): Problem[] {
  const { offsite } = spec.backup;
  if (!offsite) return [];
  const key = "backup.offsite";
  const problems: Problem[] = [];
  if (offsite.s3 && offsite.sftp) problems.push({ key, message: "has both s3 and sftp. Keep one." });
  if (!offsite.s3 && !offsite.sftp && !spec.aws) problems.push({ key, message: "names no place. Add s3 or sftp." });
  const oneLine = (name: string, secret?: Secret) => {
    if (!/[\r\n]/.test(secret?.reveal()?.trimEnd() ?? "")) return;
    problems.push({ key: `${key}.${name}`, message: "has several lines, and rclone would read only the first." });
  };
  oneLine("password", offsite.password);
  oneLine("s3.secretAccessKey", offsite.s3?.secretAccessKey);
  if (offsite.sftp?.privateKey.reveal()?.includes("PRIVATE KEY-----") === false) {
    problems.push({
      key: `${key}.sftp.privateKey`,
      message: "is not a private key. Give the key's text, not its file.",
    });
  }
  const { galera, replica } = backupPolicy(spec);
  const local = Math.max(...[galera, replica].map((role) => (role.takesBackups ? role.keepSeconds : 0)));
  if (offsite.keep < local) {
    const message = `is ${formatDuration(offsite.keep)}, less than the ${formatDuration(local)} that hosts keep backups. Raise it.`;
    problems.push({ key: `${key}.keep`, message });
  }
  return problems;
}

export function checkBackup(spec: StackSpec): Problem[] {
  const { backup, replicas } = spec;
  const { galera, replica } = backupPolicy(spec);
  const problems: Problem[] = (backup.replicas ?? [])
    .filter((name) => !Object.hasOwn(replicas, name))
    .map((name) => ({
      key: "backup.replicas",
      message: `${name} is not under replicas. The stack has: ${Object.keys(replicas).sort().join(", ") || "none"}.`,
    }));
  if (!galera.takesBackups && !replica.takesBackups) {
    return [...problems, warningAt("backup", "no host takes backups, so nothing can be restored.")];
  }
  for (const [key, role] of [["backup.keep", replica] as const, ["backup.nodes.keep", galera] as const]) {
    if (!role.takesBackups || role.keepSeconds >= role.longestIntervalSeconds) continue;
    const interval = formatDuration(role.longestIntervalSeconds);
    problems.push(warningAt(key, `is less than the ${interval} between backups, so only the latest one is kept.`));
  }
  if (!galera.takesBackups && replica.hosts.every((name) => isFiltered(spec, name))) {
    const fix = "Set backup.nodes.enabled, or add a replica without filters.";
    problems.push(
      warningAt("backup", `no backup holds all of the cluster's data, since each replica leaves some out. ${fix}`),
    );
  }
  return [...problems, ...checkOffsite(spec)];
}
