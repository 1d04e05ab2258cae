import { Option, type Command } from "commander";
import { examples } from "../../terminal/output";
import { withEnvironment } from "../common/connect";
import { freeze, promote, reseed, skip, start, status, stop, unfence, type Action } from "../replica/actions";
import type { Flags } from "../replica/flags";

export function register(program: Command): void {
  const group = program
    .command("replica")
    .description("Check, stop, start, reseed and promote replicas.")
    .addHelpText("after", examples("galerakit replica status prod", "galerakit replica promote prod replica1"));
  const subcommand = (name: string, description: string, samples: string[]) =>
    group
      .command(name)
      .description(description)
      .argument("<stack>", "The name of a stack, or the path of its file.")
      .addHelpText("after", examples(...samples.map((sample) => `galerakit replica ${name} ${sample}`)));
  const add = (name: string, description: string, action: Action, ...samples: string[]) =>
    subcommand(name, description, samples)
      .argument("[replica]", "The name of the replica. You may leave it out if the stack has only one.")
      .action((stack: string, replica: string | undefined, flags: Flags) =>
        withEnvironment(stack, (environment) => action(environment, replica, flags)),
      );
  const json = () => new Option("--json", "Print the result as JSON.");
  const connection = () =>
    new Option("--connection <name>", "Act on this replication connection, if the replica has several.");
  const confirm = (what: string) =>
    new Option("--confirm <cluster>", `Give the cluster's name to go on although ${what}.`);
  const without = () =>
    new Option(
      "--without <host>",
      "Go on without this unreachable host, after you have made sure that it takes no writes. The flag can be repeated.",
    ).argParser((name: string, earlier: string[] = []) => [...earlier, ...name.split(",")]);

  add(
    "status",
    "Show the state, lag and errors of replicas. Without a replica's name, the command shows all of them. " +
      "It exits with code 1 if a replica is unhealthy.",
    status,
    "prod",
    "prod replica1 --json",
  ).addOption(json());
  add("stop", "Stop replication until you start it again. The replica still answers reads.", stop, "prod replica1");
  add(
    "start",
    "Start replication, or run it up to a GTID. The replica uses the options of the last `pulumi up`.",
    start,
    "prod replica1",
    "prod replica1 --until 1-1-5210",
  )
    .option(
      "--until <gtid>",
      "Apply the changes up to and including this transaction, without the delay, and then stop.",
    )
    .addOption(connection())
    .option("--timeout <duration>", "Wait at most this long for the replica to reach `--until`.", "1 hour");
  add(
    "skip",
    "Skip the one transaction that the replica cannot apply. The replica and its backups lack it until a reseed.",
    skip,
    "prod replica1",
  ).addOption(connection());
  add(
    "reseed",
    "Replace the replica's data with a fresh copy.",
    reseed,
    "prod replica1",
    "prod replica1 --file /var/tmp/backup.mbstream.zst",
  )
    .addOption(new Option("--node <name>", "Copy the data from this node.").conflicts("file"))
    .option("--file <path>", "Take the data from this `mariadb-backup` stream on the replica's host.")
    .option("--discard-old", "Delete the old data instead of moving it aside. This needs `--confirm`.")
    .addOption(confirm("the replica may have rows that the cluster lacks"));
  add(
    "promote",
    "Make a replica the writable database in the cluster's place. The command fences the cluster, which stops its " +
      "writes, and lets the replica catch up. Use it for a planned switchover, or when the cluster is lost.",
    promote,
    "prod replica1",
    "prod replica1 --without db1,db2,db3 --accept-loss",
  )
    .addOption(without())
    .option("--accept-loss", "Go on even if the replica cannot get every transaction.")
    .addOption(
      new Option(
        "--verify",
        "First compare the replica's rows with the cluster's, and refuse if they differ.",
      ).conflicts("asIs"),
    )
    .addOption(
      new Option("--resume", "Let a replica that was stopped on purpose catch up before it is promoted.").conflicts(
        "asIs",
      ),
    )
    .option("--as-is", "Promote the replica where it is, and accept the loss of what it has not applied.")
    .option("--timeout <duration>", "Wait at most this long for the replica to catch up.", "10 minutes")
    .addOption(json());
  add(
    "freeze",
    "Make a promoted replica read-only again. In a failback, this step comes after `galerakit backup run` " +
      "and before `galerakit restore --cluster`.",
    freeze,
    "prod replica1",
  );
  subcommand(
    "unfence",
    "Lift the fence, so that the cluster takes writes again. The cluster does not get the rows that were written on " +
      "a promoted replica: only a failback brings those back.",
    ["prod", "prod --confirm shop"],
  )
    .addOption(without())
    .addOption(confirm("a promoted replica has rows that the cluster lacks"))
    .action((stack: string, flags: Flags) => withEnvironment(stack, (environment) => unfence(environment, flags)));
}
