// Finds what a restore starts from, and the host that builds its scratch instance.
import { InputError, messageOf, OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { readLocalCatalogue, readOffsiteCatalogues, type Catalogue } from "../../resources/backup/catalogue";
import { withClusterForks } from "../../resources/backup/forks";
import { runJob } from "../../resources/backup/jobs";
import type { Fork } from "../../resources/replica/forks";
import { planFromAny, planRestore, type RestorePlan, type Wish } from "./plan";

export interface Source {
  plan: RestorePlan;
  host: Target;
  /** All that was looked at, the plan's own included. */
  catalogues: Catalogue[];
}

/** The cluster's own record of its forks. It concerns each of its replicas, also one that has left the stack. */
export interface KnownForks {
  cluster: string;
  /** The replicas that are known not to follow the cluster. */
  independent: string[];
  forks: Fork[];
}

export function withKnownForks(catalogue: Catalogue, { cluster, independent, forks }: KnownForks): Catalogue {
  const follows = catalogue.backups.some(
    (backup) => backup.cluster === cluster && backup.role === "replica" && !independent.includes(backup.host),
  );
  return follows ? { ...catalogue, ...withClusterForks(catalogue, forks) } : catalogue;
}

/** Archives what the host has logged since cron last did. A server that is down or damaged must not stop a restore. */
export async function refreshArchive({ ssh, say }: Context, host: Target): Promise<boolean> {
  try {
    await runJob({ ssh, say: () => undefined }, host, "archive");
    return true;
  } catch (error) {
    say(`warning: ${messageOf(error)}`);
    return false;
  }
}

function warnOfProblems({ say }: Context, catalogues: Catalogue[]): void {
  for (const problem of catalogues.flatMap(({ problems }) => problems)) say(`warning: ${problem}`);
}

export async function findLocalSource(
  context: Context,
  hosts: Target[],
  wish: Wish,
  known: KnownForks,
): Promise<Source> {
  const read = async (host: Target) => {
    const fresh = wish.point.kind === "backup" || (await refreshArchive(context, host));
    const catalogue = await readLocalCatalogue(context.ssh, host).catch((error: unknown) => {
      const fix = hosts.length > 1 ? " Name another host with --from, or use --offsite." : "";
      throw new OperationError(`${messageOf(error)}${fix}`);
    });
    if (fresh || wish.point.kind !== "latest") return withKnownForks(catalogue, known);
    throw new OperationError(
      `${host.name}: its latest transactions are not archived. Name a point with --until, or a backup with --backup.`,
    );
  };
  const catalogues = await Promise.all(hosts.map(read));
  warnOfProblems(context, catalogues);
  const plan = planFromAny(catalogues, wish);
  return { plan, catalogues, host: hosts[catalogues.indexOf(plan.catalogue)] as Target };
}

/** The newest folder is often the wrong one: it is that of the new, empty stack. So this never guesses. */
export function chooseFolder(catalogues: Catalogue[], from?: string): Catalogue {
  const usable = catalogues.filter(({ backups }) => backups.length > 0);
  if (usable.length === 0) {
    throw new OperationError(
      "The off-site copy shows no backup. With another bucket, path or password in backup.offsite than it was written with, it looks empty.",
    );
  }
  const [chosen, ...others] = usable.filter(({ name }) => from === undefined || name === from);
  if (chosen && others.length === 0) return chosen;
  const lines = usable.map(({ name, backups }) => `  ${name}, whose latest backup is ${backups.at(-1)?.id}`);
  throw InputError.at("--from", [`name one of the off-site copy's folders:`, ...lines].join("\n"));
}

/** The off-site copy is the same from every host, and the first may be the one that was lost. */
export async function readOffsite(
  { ssh }: Context,
  hosts: Target[],
): Promise<{ host: Target; catalogues: Catalogue[] }> {
  const errors: string[] = [];
  for (const host of hosts) {
    try {
      return { host, catalogues: await readOffsiteCatalogues(ssh, host) };
    } catch (error) {
      errors.push(messageOf(error));
    }
  }
  throw new OperationError(errors.join("\n"));
}

export async function findOffsiteSource(
  context: Context,
  hosts: Target[],
  wish: Wish,
  known: KnownForks,
  from?: string,
): Promise<Source> {
  const { host, catalogues } = await readOffsite(context, hosts);
  warnOfProblems(context, catalogues);
  const catalogue = withKnownForks(chooseFolder(catalogues, from), known);
  return { plan: planRestore(catalogue, wish), catalogues, host };
}
