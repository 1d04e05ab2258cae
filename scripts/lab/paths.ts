import os from "node:os";
import path from "node:path";
import { packageRoot } from "../../components/core/assets";
import { InputError } from "../../components/core/errors";

/** The lab is one per machine, so its disks and records belong to no checkout. */
export const STATE_FOLDER = "/var/lib/galerakit-lab";
export const NAMESPACE = "galerakit-lab";
export const NAMESPACE_FILE = `/run/netns/${NAMESPACE}`;

const loginFolder = path.join(packageRoot, ".galerakit", "lab");
export const LAB_KEY_FILE = path.join(loginFolder, "id_ed25519");
export const LAB_KNOWN_HOSTS_FILE = path.join(loginFolder, "known_hosts");

export const hostFolder = (name: string) => path.join(STATE_FOLDER, "hosts", name);
export const shellScript = (name: string) => path.join(packageRoot, "scripts", "lab", "sh", `${name}.sh`);

export function imageFolder(): string {
  const folder = path.resolve(process.env.GALERAKIT_CACHE || path.join(os.homedir(), ".cache", "galerakit"), "lab");
  if (!/[,:]/.test(folder)) return folder;
  throw InputError.at("GALERAKIT_CACHE", `${folder} cannot be mounted. Name a folder without a comma or colon.`);
}
