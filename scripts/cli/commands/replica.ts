import { Option, type Command } from "commander";
import { examples } from "../../terminal/output";
import { freeze, promote, reseed, skip, start, status, stop, unfence, type Action } from "../replica/actions";
import type { Flags } from "../replica/flags";
import { withEnvironment } from "../shared/connect";

export function register(program: Command): void {
  const group = program
    .command("replica")
    .description("See, stop, start, reseed and promote replicas.")
    .addHelpText("after", examples("galerakit replica status prod", "galerakit replica promote prod replica1"));
  const subcommand = (name: string, description: string, samples: string[]) =>
    group
      .command(name)
      .description(description)
      .argument("<stack>", "a stack's name or file")
      .addHelpText("after", examples(...samples.map((sample) => `galerakit replica ${name} ${sample}`)));
  const add = (name: string, description: string, action: Action, ...samples: string[]) =>
    subcommand(name, description, samples)
      .argument("[replica]", "a replica's name, if the stack has several")
      .action((stack: string, replica: string | undefined, flags: Flags) =>
        withEnvironment(stack, (environment) => action(environment, replica, flags)),
      );
  const json = () => new Option("--json", "print the result as JSON");
  const connection = () => new Option("--connection <name>", "the connection, if the replica has several");
  const confirm = (what: string) => new Option("--confirm <cluster>", `the cluster's name, to go on although ${what}`);
  const without = () =>
    new Option(
      "--without <host>",
      "a host out of reach that you have made sure takes no writes (repeatable)",
    ).argParser((name: string, earlier: string[] = []) => [...earlier, ...name.split(",")]);

  add(
    "status",
    "Show each connection's state, lag and errors. Exits 1 if one is unhealthy.",
    status,
    "prod",
    "prod replica1 --json",
  ).addOption(json());
  add("stop", "Stop replication. The server still answers reads.", stop, "prod replica1");
  add(
    "start",
    "Start replication with the options of the last pulumi up, or up to a GTID.",
    start,
    "prod replica1",
    "prod replica1 --until 1-1-5210",
  )
    .option("--until <gtid>", "apply up to and including this transaction, without the delay, and stop")
    .addOption(connection())
    .option("--timeout <duration>", "how long to wait for --until", "1 hour");
  add("skip", "Leave out the one transaction that the replica cannot apply.", skip, "prod replica1").addOption(
    connection(),
  );
  add(
    "reseed",
    "Replace the replica's data with a fresh copy.",
    reseed,
    "prod replica1",
    "prod replica1 --file /var/tmp/backup.mbstream.zst",
  )
    .addOption(new Option("--node <name>", "the node to copy").conflicts("file"))
    .option("--file <path>", "a mariadb-backup stream on the replica's host")
    .option("--discard-old", "with --confirm: delete the old data instead of moving it aside")
    .addOption(confirm("the replica may have rows that the cluster lacks"));
  add(
    "promote",
    "Stop the cluster's writes, catch up, and make the replica writable.",
    promote,
    "prod replica1",
    "prod replica1 --without db1,db2,db3 --accept-loss",
  )
    .addOption(without())
    .option("--accept-loss", "go on even if the replica cannot get every transaction")
    .addOption(
      new Option("--verify", "compare its rows with the cluster's first, and refuse if they differ").conflicts("asIs"),
    )
    .addOption(new Option("--resume", "apply what a stopped replica lacks").conflicts("asIs"))
    .option("--as-is", "apply nothing more, and accept the loss")
    .option("--timeout <duration>", "how long to wait for the replica to catch up", "10 minutes")
    .addOption(json());
  add("freeze", "Make a promoted replica read-only again: the first step back to a cluster.", freeze, "prod replica1");
  subcommand("unfence", "Let the cluster take writes again after a promotion.", ["prod", "prod --confirm shop"])
    .addOption(without())
    .addOption(confirm("a promoted replica has rows that the cluster lacks"))
    .action((stack: string, flags: Flags) => withEnvironment(stack, (environment) => unfence(environment, flags)));
}
