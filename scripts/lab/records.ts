import { rmSync } from "node:fs";
import path from "node:path";
import { OperationError } from "../../components/core/errors";
import { slotOf, type HostKind } from "./hosts";
import type { ImageName } from "./images";
import { hostFolder } from "./paths";
import { readIfPresent, writeWhole } from "./system";

/** What a machine was made from. It is written last, so a host without one is half made and holds no data. */
export interface HostRecord {
  kind: HostKind;
  image: ImageName;
  /** A container's lower layers, or the one folder with a VM's kernel and base disk. */
  layers: string[];
  /** `ssh-ed25519 AAAA...` */
  hostKey: string;
}

const recordFile = (name: string) => path.join(hostFolder(slotOf(name).name), "host.json");

export function readRecord(name: string): HostRecord | undefined {
  const text = readIfPresent(recordFile(name));
  return text === undefined ? undefined : (JSON.parse(text) as HostRecord);
}

export function requireRecord(name: string): HostRecord {
  const record = readRecord(name);
  if (record) return record;
  throw new OperationError(`${name}: not in the lab yet. Add it with: galerakit lab up ${name}`);
}

export function writeRecord(name: string, record: HostRecord): void {
  writeWhole(recordFile(name), JSON.stringify(record, null, 2));
}

export function forgetRecord(name: string): void {
  rmSync(recordFile(name), { force: true });
}
