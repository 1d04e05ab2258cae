import type { Command } from "commander";
import { InputError, messageOf, OperationError } from "../../../components/core/errors";
import { renderTable } from "../../../components/core/table";
import type { Target } from "../../../components/host/target";
import { searchLogs } from "../../../components/operations/restore/search";
import { readOffsite } from "../../../components/operations/restore/source";
import { readLocalCatalogue, type Catalogue } from "../../../components/resources/backup/catalogue";
import { runJob } from "../../../components/resources/backup/jobs";
import { examples, print, printJson, progress } from "../../terminal/output";
import { backupHosts, checkBackupId, needOffsite } from "../backup/hosts";
import { listingOf, renderListings } from "../backup/listing";
import { onEach, takeBackups } from "../backup/run";
import { withEnvironment, type Environment } from "../common/connect";

interface Flags {
  host?: string;
  json?: boolean;
  force?: boolean;
  offsite?: boolean;
  logical?: boolean;
  backup?: string;
  limit?: string;
}

async function list(environment: Environment, { host, offsite, json }: Flags): Promise<void> {
  const hosts = backupHosts(environment, host);
  if (offsite) needOffsite(environment);
  const catalogues: Catalogue[] = offsite ? (await readOffsite(environment, hosts)).catalogues : [];
  const errors: string[] = [];
  for (const target of offsite ? [] : hosts) {
    try {
      catalogues.push(await readLocalCatalogue(environment.ssh, target));
    } catch (error) {
      errors.push(messageOf(error));
    }
  }
  const listings = catalogues.map(listingOf);
  errors.push(...catalogues.flatMap(({ problems }) => problems));
  if (json) printJson({ sources: listings, errors });
  else if (listings.length > 0) print(renderListings(listings));
  else if (errors.length === 0)
    print("The off-site copy shows no backup. With another password or path it looks empty.");
  if (errors.length > 0) throw new OperationError(errors.join("\n"));
}

async function hostsWithBackup(environment: Environment, { host, backup }: Flags): Promise<Target[]> {
  const hosts = backupHosts(environment, host);
  const catalogues = await Promise.all(hosts.map((target) => readLocalCatalogue(environment.ssh, target)));
  const holding = hosts.filter((_, index) => catalogues[index]?.backups.some(({ id }) => !backup || id === backup));
  if (holding.length > 0) return holding;
  throw new OperationError(
    backup ? `There is no backup ${backup}. See galerakit backup list.` : "There is no backup yet.",
  );
}

async function verify(environment: Environment, flags: Flags): Promise<void> {
  const backup = checkBackupId(flags.backup) === "latest" ? undefined : flags.backup;
  const hosts = await hostsWithBackup(environment, { ...flags, backup });
  await onEach(hosts, (host) =>
    runJob(environment, host, "drill", flags.logical ? "logical" : "physical", backup ?? ""),
  );
}

async function search(environment: Environment, text: string, flags: Flags): Promise<void> {
  if (!/^[1-9]\d{0,3}$/.test(flags.limit ?? "")) throw InputError.at("--limit", "expected a number from 1 to 9999.");
  if (!text.trim()) throw InputError.at("<text>", 'is empty. Give part of a statement, such as "DROP TABLE".');
  const hosts = await hostsWithBackup(environment, flags);
  const limit = Number(flags.limit);
  const found = (await Promise.all(hosts.map((host) => searchLogs(environment, host, text, limit)))).flat();
  const unique = [...new Map(found.map((match) => [match.gtid, match])).values()];
  const matches = unique
    .sort((a, b) => b.time.localeCompare(a.time))
    .slice(0, limit)
    .reverse();
  if (flags.json) return printJson({ matches });
  if (matches.length === 0) throw new OperationError("No statement in the archived binary logs holds that text.");
  print(
    renderTable([
      ["GTID", "Time", "Statement"],
      ...matches.map(({ gtid, time, statement }) => [gtid, time, statement]),
    ]),
  );
  progress(
    `\nTo see the data as it was before one of these: galerakit restore ${environment.stack.name} --before GTID`,
  );
}

export function register(program: Command): void {
  const backup = program
    .command("backup")
    .description("Take, list, test and search backups. To bring one back, use `galerakit restore`.")
    .addHelpText("after", examples("galerakit backup run prod", "galerakit backup list prod"));
  const command = (name: string, description: string, ...lines: string[]) =>
    backup
      .command(name)
      .description(description)
      .argument("<stack>", "The name of a stack, or the path of its file.")
      .option("--host <name>", "Use only this host, instead of all hosts that take backups.")
      .addHelpText("after", examples(...lines.map((line) => `galerakit backup ${name} ${line}`)));
  const inEnvironment =
    (work: (environment: Environment, flags: Flags) => Promise<void>) => (stack: string, flags: Flags) =>
      withEnvironment(stack, (environment) => work(environment, flags));

  command(
    "run",
    "Take a backup now, and archive the binary logs. If the stack has an off-site copy, both are sent there.",
    "prod",
    "prod --host replica1 --force",
  )
    .option("--force", "Take the backup even from a stopped or lagging replica, or a node that is not Synced.")
    .action(inEnvironment(takeBackups));
  command(
    "list",
    "List the backups, and how far point-in-time recovery (PITR) can go from each of them.",
    "prod",
    "prod --offsite --json",
  )
    .option("--offsite", "List the backups in the off-site copy, including the folders of other stacks.")
    .option("--json", "Print the result as JSON.")
    .action(inEnvironment(list));
  command(
    "verify",
    "Run a drill now: restore a backup into a temporary server, and check its tables.",
    "prod",
    "prod --logical",
  )
    .option("--backup <id>", "Test the backup with this ID. The default is each host's latest backup.")
    .option("--logical", "Restore the SQL dump instead of the physical copy.")
    .action(inEnvironment(verify));
  command(
    "search",
    "Find statements in the archived binary logs. Their GTIDs and times are the points for a PITR.",
    'prod "DROP TABLE"',
  )
    .argument("<text>", "The text to look for: part of one line of a statement, in any letter case.")
    .option("--limit <count>", "Show at most this many of the latest matches.", "20")
    .option("--json", "Print the result as JSON.")
    .action((stack: string, text: string, flags: Flags) =>
      withEnvironment(stack, (environment) => search(environment, text, flags)),
    );
}
