import type { VolumePlan } from "../../capacity/plan";
import { formatSize } from "../../core/units";
import { GROW_ADVICE } from "../../resources/galera/advice";

export interface VolumeUse {
  host: string;
  name: string;
  usedBytes: number;
  freeBytes: number;
  plannedBytes: number;
}

const FULL_SHARE = 0.9;

/** Reads the `volume` lines of operations/status/host.sh. */
export function volumeUse(host: string, lines: string[], plan: Pick<VolumePlan, "name" | "bytes">[]): VolumeUse[] {
  return plan.flatMap(({ name, bytes }) => {
    const [, used, free] = lines.find((line) => line.startsWith(`${name} `))?.split(" ") ?? [];
    return used ? [{ host, name, usedBytes: Number(used), freeBytes: Number(free), plannedBytes: bytes }] : [];
  });
}

export function volumeProblem({ host, name, usedBytes, freeBytes }: VolumeUse): string | undefined {
  if (usedBytes < FULL_SHARE * (usedBytes + freeBytes)) return undefined;
  return `${host}: the ${name} volume has only ${formatSize(freeBytes)} free. ${GROW_ADVICE}`;
}

export function volumeWarning({ host, name, usedBytes, plannedBytes }: VolumeUse): string | undefined {
  if (usedBytes <= plannedBytes) return undefined;
  return `${host}: the ${name} volume holds ${formatSize(usedBytes)}, more than the plan's ${formatSize(plannedBytes)}. To see which assumption is off, run \`galerakit observe <stack>\`.`;
}

/** Reads the `aside` lines of operations/status/host.sh: what a restore or a reseed replaced, for which the plan has no room. */
export function asideWarning(host: string, line: string): string {
  const [bytes, ...path] = line.split(" ");
  return `${host}: ${path.join(" ")} holds ${formatSize(Number(bytes))} of replaced data. Remove it once you are sure that you do not need it.`;
}
