// What there is to restore from: the backups and archived binary logs of one host, or of one off-site folder.
import { messageOf } from "../../core/errors";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { UNREADABLE } from "./forks";
import {
  parseArchivedLog,
  parseForkList,
  parseManifest,
  parseVerdict,
  type ArchivedLog,
  type ForkList,
  type Manifest,
  type Verdict,
} from "./manifest";
import { backupObserver } from "./scripts";

export interface Backup extends Manifest {
  /** The result of the last drill on it. */
  drill?: Verdict;
}

export interface Catalogue extends ForkList {
  /** The host's name, or that of the off-site folder. */
  name: string;
  offsite: boolean;
  /** Oldest first, like the logs. */
  backups: Backup[];
  logs: ArchivedLog[];
  /** The descriptions that could not be read. */
  problems: string[];
  unreadableLogs: string[];
}

const emptyCatalogue = (name: string, offsite: boolean): Catalogue => ({
  name,
  offsite,
  backups: [],
  logs: [],
  forks: [],
  clear: [],
  problems: [],
  unreadableLogs: [],
});

const ENTRY = /^\.\/(?:([\w.-]+)\/)?(backups\/(\w+)\/(manifest|drill)|binlogs\/([\w.-]+)|forks)\.json\t(.*)$/gm;

/** Reads what `print_catalogue` printed. Files at the top belong to `host`, and those in a folder to that folder. */
export function parseCatalogues(host: string, stdout: string): Catalogue[] {
  const catalogues = new Map<string, Catalogue>();
  const verdicts = new Map<string, Verdict>();
  const entries = [...stdout.matchAll(ENTRY)].sort((a, b) => (a[0] < b[0] ? -1 : 1));
  for (const [, folder, path, id, kind, logName, text = ""] of entries) {
    const name = folder ?? host;
    const catalogue = catalogues.get(name) ?? emptyCatalogue(name, folder !== undefined);
    catalogues.set(name, catalogue);
    try {
      if (path === "forks") Object.assign(catalogue, parseForkList(text));
      else if (kind === "drill") verdicts.set(`${name}/${id}`, parseVerdict(text));
      else if (kind) {
        const manifest = parseManifest(text);
        if (manifest.id !== id) throw new Error(`it describes ${manifest.id}.`);
        catalogue.backups.push({ ...manifest, drill: verdicts.get(`${name}/${id}`) });
      } else {
        const log = parseArchivedLog(text);
        if (log.name !== logName) throw new Error(`it describes ${log.name}.`);
        catalogue.logs.push(log);
      }
    } catch (error) {
      if (path === "forks") catalogue.forks = [UNREADABLE];
      if (logName) catalogue.unreadableLogs.push(logName);
      catalogue.problems.push(`${name}: ${path}.json is left out: ${messageOf(error)}`);
    }
  }
  return [...catalogues.values()];
}

export async function readLocalCatalogue(ssh: Ssh, host: Target): Promise<Catalogue> {
  const [catalogue] = parseCatalogues(host.name, await ssh.run(host, backupObserver.local_catalogue()));
  return catalogue ?? emptyCatalogue(host.name, false);
}

/** Every folder of the off-site copy that `host` can decrypt, those of other stacks included. */
export async function readOffsiteCatalogues(ssh: Ssh, host: Target): Promise<Catalogue[]> {
  return parseCatalogues(host.name, await ssh.run(host, backupObserver.offsite_catalogue()));
}
