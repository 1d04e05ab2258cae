import { Option, type Command } from "commander";
import { InputError, messageOf, OperationError } from "../../../components/core/errors";
import { reseedReplica } from "../../../components/operations/replication/reseed";
import { checkCluster, restoreCluster } from "../../../components/operations/restore/cluster";
import {
  inspectDestination,
  parseObject,
  restoreObject,
  titleOf,
  warnOfEvents,
  type RestoredObject,
} from "../../../components/operations/restore/objects";
import { isMarked } from "../../../components/operations/restore/plan";
import { describePoint, parsePoint, type Point } from "../../../components/operations/restore/point";
import {
  buildScratch,
  discardScratch,
  withScratch,
  type Scratch,
} from "../../../components/operations/restore/scratch";
import {
  findLocalSource,
  findOffsiteSource,
  type KnownForks,
  type Source,
} from "../../../components/operations/restore/source";
import { observeCluster } from "../../../components/resources/galera/facts";
import { readForks } from "../../../components/resources/replica/forks";
import { confirmByName } from "../../terminal/confirm";
import { examples, print, printJson } from "../../terminal/output";
import { backupHosts, checkBackupId, needOffsite } from "../backup/hosts";
import { onEach, takeBackups } from "../backup/run";
import { withEnvironment, type Environment } from "../common/connect";

interface Flags {
  until?: string;
  before?: string;
  backup?: string;
  from?: string;
  offsite?: boolean;
  logical?: boolean;
  acceptDiverged?: boolean;
  database?: string;
  table?: string;
  as?: string;
  cluster?: boolean;
  confirm?: string;
  discardOld?: boolean;
  discard?: boolean;
  dryRun?: boolean;
  json?: boolean;
}

interface Result {
  data: object;
  lines: string[];
}

const reached = ({ backup, gtid, time }: Scratch) => ({ backup, gtid, time });
const describe = ({ gtid, time }: Scratch) => `everything up to GTID ${gtid || "(none)"}, written by ${time}`;

/** A cluster that is down or damaged must not stop a restore. The backups' own marks count then. */
async function knownForks({ ssh, nodes, stack, say }: Environment, { offsite }: Flags): Promise<KnownForks> {
  const replicas = Object.keys(stack.spec.replicas);
  const independent = replicas.filter((name) => !stack.spec.replicas[name]?.followCluster);
  const known = { cluster: stack.spec.cluster.name, independent, forks: [] };
  if (!offsite && independent.length === replicas.length) return known;
  try {
    return { ...known, ...(await readForks(ssh, await observeCluster(ssh, nodes))) };
  } catch (error) {
    say(`warning: the nodes could not say whether the cluster's history has forked. ${messageOf(error)}`);
    return known;
  }
}

async function findSource(environment: Environment, point: Point, flags: Flags): Promise<Source> {
  const wish = { point, backup: flags.backup, logical: flags.logical, acceptDiverged: flags.acceptDiverged };
  if (flags.offsite) needOffsite(environment);
  const hosts = backupHosts(environment, flags.offsite ? undefined : flags.from, "--from");
  const known = await knownForks(environment, flags);
  if (flags.offsite) return findOffsiteSource(environment, hosts, wish, known, flags.from);
  return findLocalSource(environment, hosts, wish, known);
}

function dryRun({ plan: { backup, catalogue, logs, point }, host }: Source): Result {
  return {
    data: { from: catalogue.name, host: host.name, backup: backup.id, logs: logs.map(({ name }) => name) },
    lines: [
      `Backup ${backup.id} of ${catalogue.name} and ${logs.length} of its binary logs lead to ${describePoint(point)}.`,
    ],
  };
}

async function intoScratch(environment: Environment, source: Source, flags: Flags): Promise<Result> {
  const scratch = await buildScratch(environment, source, flags.logical ?? false);
  return {
    data: { ...reached(scratch), host: scratch.host.name, socket: scratch.socket },
    lines: [
      `A scratch instance on ${scratch.host.name} holds ${describe(scratch)}.`,
      `Connect there:  sudo mariadb --socket=${scratch.socket} --skip-ssl`,
      `Remove it:      galerakit restore ${environment.stack.name} --discard`,
    ],
  };
}

async function intoObject(
  environment: Environment,
  source: Source,
  object: RestoredObject,
  flags: Flags,
): Promise<Result> {
  const { nodes, stack } = environment;
  const title = titleOf(object.destination, object.table);
  const { backup } = source.plan;
  if (isMarked(source.plan, "filtered") && flags.from === undefined) {
    const doubt = `${backup.host} has filters, so its backup may lack part of the ${titleOf(object.database, object.table)}.`;
    throw InputError.at("--from", `${doubt} To use it anyway, pass --from ${source.plan.catalogue.name}.`);
  }
  const { exists } = await inspectDestination(environment, nodes, object, source.plan);
  if (exists) await confirmByName(stack.spec.cluster.name, flags.confirm, `This replaces the ${title}.`);
  const options = { plan: source.plan, mayOverwrite: exists, keepOld: !flags.discardOld };
  return withScratch(environment, source, flags.logical ?? false, async (scratch) => {
    const aside = await restoreObject(environment, nodes, scratch, object, options);
    return { data: { ...reached(scratch), aside }, lines: [`The ${title} holds ${describe(scratch)}.`] };
  });
}

/** The replicas and the backups still follow the old history, and so would a replica's `seed.file`. */
async function renewCopies(environment: Environment, keepOld: boolean): Promise<void> {
  const { nodes, replicas, stack } = environment;
  const following = replicas.filter(({ name }) => stack.spec.replicas[name]?.followCluster);
  try {
    await onEach(following, (replica) =>
      reseedReplica(environment, { replica, nodes, discard: true, keepOld, from: {} }),
    );
    await takeBackups(environment, {});
  } catch (error) {
    const next =
      "See galerakit status, run galerakit replica reseed where it is needed, and then galerakit backup run.";
    throw new OperationError(
      `${messageOf(error)}\nThe cluster is restored and serves clients, but has no new backup yet. ${next}`,
    );
  }
}

async function intoCluster(environment: Environment, source: Source, flags: Flags): Promise<Result> {
  const { name, gtidDomainId } = environment.stack.spec.cluster;
  const hosts = { ...environment, archivists: backupHosts(environment), gtidDomainId };
  await checkCluster(environment, hosts, source);
  await confirmByName(
    name,
    flags.confirm,
    `${dryRun(source).lines.join("")}\nThis replaces all data on the cluster and its replicas.`,
  );
  const result = await withScratch(environment, source, flags.logical ?? false, async (scratch) => {
    const outcome = await restoreCluster(environment, hosts, source, scratch, !flags.discardOld);
    warnOfEvents(environment, outcome.disabledEvents);
    return { data: { ...reached(scratch), ...outcome }, lines: [`The cluster ${name} holds ${describe(scratch)}.`] };
  });
  await renewCopies(environment, !flags.discardOld);
  return result;
}

async function discard(environment: Environment, flags: Flags): Promise<Result> {
  const discarded: string[] = [];
  await onEach(backupHosts(environment, flags.from, "--from"), async (host) => {
    if (await discardScratch(environment, host)) discarded.push(host.name);
  });
  const line =
    discarded.length > 0 ? `The scratch instance on ${discarded.join(", ")} is gone.` : "There is no scratch instance.";
  return { data: { discarded }, lines: [line] };
}

async function restore(nameOrFile: string, flags: Flags): Promise<void> {
  checkBackupId(flags.backup);
  const point = parsePoint(flags);
  const object = parseObject(flags);
  if (object && flags.cluster) throw InputError.at("--cluster", "cannot be combined with --database or --table.");
  const extra = Object.keys(flags).find((flag) => !["discard", "from", "json"].includes(flag));
  if (flags.discard && extra) {
    throw InputError.at(
      "--discard",
      "only removes the scratch instance. To keep no copy of replaced data, use --discard-old.",
    );
  }
  const { data, lines } = await withEnvironment(nameOrFile, async (environment) => {
    if (flags.discard) return discard(environment, flags);
    const { name } = environment.stack.spec.cluster;
    if (flags.confirm !== undefined) await confirmByName(name, flags.confirm, "");
    const source = await findSource(environment, point, flags);
    if (isMarked(source.plan, "skipped")) {
      const doubt = `${source.plan.backup.host} had skipped transactions, so its data differs from the cluster's.`;
      if ((flags.cluster || object) && !flags.dryRun && flags.from === undefined)
        throw InputError.at("--from", `${doubt} To use it anyway, pass --from ${source.plan.catalogue.name}.`);
      environment.say(`warning: ${doubt}`);
    }
    if (flags.dryRun) return dryRun(source);
    if (flags.cluster) return intoCluster(environment, source, flags);
    return object ? intoObject(environment, source, object, flags) : intoScratch(environment, source, flags);
  });
  if (flags.json) printJson(data);
  else print(lines.join("\n"));
}

export function register(program: Command): void {
  program
    .command("restore")
    .description(
      "Restore a backup, with point-in-time recovery (PITR) up to a time or a GTID. By default, the data goes into " +
        "a scratch instance, which is a temporary server, and no live data changes. " +
        "With `--table`, `--database` or `--cluster`, the data goes into the cluster.",
    )
    .argument("<stack>", "The name of a stack, or the path of its file.")
    .option(
      "--until <point>",
      "Restore up to and including this GTID, or this time with its zone. The default is `latest`.",
    )
    .option("--before <point>", "Restore up to just before this GTID, or this time with its zone.")
    .option(
      "--backup <id>",
      "Start from the backup with this ID, or from `latest`. Without `--until` or `--before`, no logs are replayed.",
    )
    .option("--offsite", "Use the backups in the off-site copy.")
    .option("--from <name>", "Use the backups of this host, or of this folder in the off-site copy.")
    .option("--logical", "Start from the SQL dump instead of the physical copy.")
    .option("--accept-diverged", "Go on past the point at which the replica that took the backup diverged.")
    .option("--database <name>", "Restore this database into the cluster.")
    .option("--table <database.table>", "Restore this table into the cluster.")
    .option("--as <database>", "Put the restored table or database into this database, without triggers and events.")
    .option("--cluster", "Replace all of the cluster's data, and reseed its replicas. A failback does this.")
    .option("--confirm <cluster>", "Give the cluster's name to allow live data to be overwritten.")
    .option("--discard-old", "Keep no copy of the data that is overwritten.")
    .addOption(new Option("--allow-rounding", "has no effect: FLOAT columns are restored exactly").hideHelp())
    .option("--dry-run", "Say which backup and binary logs would be used, but restore nothing.")
    .option("--discard", "Remove the scratch instance that an earlier restore left.")
    .option("--json", "Print the result as JSON.")
    .addHelpText(
      "after",
      examples(
        'galerakit restore prod --before "2026-03-04 14:05:00 UTC"',
        "galerakit restore prod --table shop.orders --before 1-1-5204",
        "galerakit restore prod --database shop --as shop_yesterday --backup 20260303T120000Z",
        "galerakit restore prod --cluster --offsite --confirm shop",
      ),
    )
    .action(restore);
}
