import { readdirSync, readFileSync } from "node:fs";

/** A number from /proc/<pid>/status, or 0 if the process has gone. */
export function statusField(pid: number, field: string): number {
  try {
    return Number(new RegExp(`^${field}:\\s*(\\d+)`, "m").exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1] ?? 0);
  } catch {
    return 0;
  }
}

/** A process and all below it. The engine gives its plugins process groups of their own, so only parents tell. */
export function processTree(root: number): number[] {
  const all = readdirSync("/proc")
    .map(Number)
    .filter(Boolean)
    .map((pid) => ({ pid, parent: statusField(pid, "PPid") }));
  const family = (pid: number): number[] => [
    pid,
    ...all.filter(({ parent }) => parent === pid).flatMap((child) => family(child.pid)),
  ];
  return family(root);
}
