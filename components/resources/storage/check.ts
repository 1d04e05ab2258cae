import type { Problem } from "../../core/errors";
import { backupPolicy } from "../../spec/backup-policy";
import type { StackSpec } from "../../spec/schema";
import { VOLUME_NAMES, type HostStorageSpec, type VolumeName } from "../../spec/storage";
import { diskProblems } from "./layout";

function checkDisks(key: string, host: HostStorageSpec, volumes: VolumeName[]): Problem[] {
  const own = Object.entries(host.volumeDisks);
  if (host.storage === "directories") {
    const message = "directories use no disks. Remove the disks, or set it to lvm.";
    return host.disks.length + own.length > 0 ? [{ key: `${key}.storage`, message }] : [];
  }
  const lists = own.map(([name, disks]): [string, string[]] => [`${key}.volumeDisks.${name}`, disks]);
  const problems = diskProblems([[`${key}.disks`, host.disks], ...lists]);
  const homeless = host.disks.length > 0 ? [] : volumes.filter((name) => !host.volumeDisks[name]);
  if (homeless.length > 0) {
    const fix = "List an empty one, such as [/dev/vdb], or set `storage: directories` on this host.";
    problems.push({ key: `${key}.disks`, message: `names no disk for ${homeless.join(", ")}. ${fix}` });
  }
  if (host.volumeDisks.backup && !volumes.includes("backup")) {
    const message = "this host takes no backups, so these disks stay unused.";
    problems.push({ key: `${key}.volumeDisks.backup`, message, severity: "warning" });
  }
  return problems;
}

export function checkStorage(spec: StackSpec): Problem[] {
  // On AWS the disks are made from the plan.
  if (spec.aws) return [];
  const policy = backupPolicy(spec);
  const backupHosts = [...policy.galera.hosts, ...policy.replica.hosts];
  const volumesOf = (host: string) => VOLUME_NAMES.filter((name) => name !== "backup" || backupHosts.includes(host));
  const group = (key: string, hosts: Record<string, HostStorageSpec>) =>
    Object.entries(hosts).flatMap(([name, host]) => checkDisks(`${key}.${name}`, host, volumesOf(name)));
  return [...group("cluster.nodes", spec.cluster.nodes), ...group("replicas", spec.replicas)];
}
