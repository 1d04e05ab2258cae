import { Option, type Command } from "commander";
import execa from "execa";
import * as lab from "../../lab";
import { InputError, messageOf } from "../../../components/core/errors";
import { renderTable } from "../../../components/core/table";
import { parseSize } from "../../../components/core/units";
import { examples, print, printJson, progress } from "../../terminal/output";

interface MachineFlags {
  vms?: boolean;
  containers?: boolean;
  image?: lab.ImageName;
  yes?: boolean;
}

function withMachineFlags(command: Command): Command {
  return command
    .addOption(new Option("--vms", "make the hosts virtual machines").conflicts("containers"))
    .option("--containers", "make the hosts containers")
    .addOption(new Option("--image <name>", "what is installed on the hosts").choices(lab.IMAGE_NAMES))
    .option("-y, --yes", "install missing packages without asking");
}

function machineOptions({ vms, containers, image, yes }: MachineFlags): lab.MachineOptions {
  return { kind: vms ? "vm" : containers ? "container" : undefined, image, yes };
}

async function list({ json }: { json?: boolean }): Promise<void> {
  const hosts = await lab.labList();
  if (json) return printJson({ hosts });
  if (hosts.length === 0) return print("The lab has no hosts. Start it with: galerakit lab up");
  const rows = hosts.map((host) => [
    host.name,
    `${host.running ? "running" : "off"}${host.partitioned ? ", partitioned" : ""}`,
    host.kind,
    host.image ?? "",
    host.address,
    `127.0.0.1:${host.sshPort}`,
    `127.0.0.1:${host.dbPort}`,
  ]);
  print(renderTable([["Host", "State", "Kind", "Image", "Address", "SSH", "Database"], ...rows]));
}

async function ssh(host: string, words: string[]): Promise<void> {
  const command = words[0] === "--" ? words.slice(1) : words;
  const args = await lab.labSshArguments(host);
  const { exitCode } = await execa("ssh", [...args, "--", ...command], { stdio: "inherit", reject: false });
  process.exitCode = exitCode ?? 1;
}

function bytesOf(size: string): number {
  try {
    return parseSize(size);
  } catch (error) {
    throw InputError.at("size", messageOf(error));
  }
}

async function growDisk(vm: string, size: string): Promise<void> {
  await lab.growDisk(vm, bytesOf(size));
  progress(`lab: /dev/vdb of ${vm} now holds ${size}`);
}

const HOST_ACTIONS = [
  { name: "kill", act: lab.kill, summary: "Cut the power; disks are kept.", done: "switched off" },
  { name: "start", act: lab.start, summary: "Boot hosts that are off." },
  { name: "reboot", act: lab.reboot, summary: "Shut down cleanly and boot again." },
  { name: "partition", act: lab.partition, summary: "Cut each host off from all other lab hosts.", done: "cut off" },
  { name: "heal", act: lab.heal, summary: "Undo a partition.", done: "reconnected" },
];

export function register(program: Command): void {
  // Everything after the host in `lab ssh` belongs to the remote command.
  const group = program
    .enablePositionalOptions()
    .command("lab")
    .enablePositionalOptions()
    .description(`Run real hosts on this machine: ${lab.HOST_RANGES}.`)
    .addHelpText("after", examples("galerakit lab up", "galerakit lab ssh db1 sudo mariadb", "galerakit lab down"));
  const subcommand = (usage: string, summary: string, ...samples: string[]) =>
    group
      .command(usage)
      .description(summary)
      .addHelpText("after", examples(...samples.map((sample) => `galerakit lab ${sample}`)));

  withMachineFlags(
    subcommand(
      "up [hosts...]",
      `Make and boot hosts. The default is ${lab.DEFAULT_HOSTS.join(" ")}.`,
      "up",
      "up db4 --image bare",
    ),
  ).action(async (hosts: string[], flags: MachineFlags) => void (await lab.labUp(hosts, machineOptions(flags))));
  subcommand("down", "Remove every host and its data; cached images are kept.", "down").action(lab.labDown);
  subcommand("list", "Show the hosts.", "list", "list --json")
    .option("--json", "print the result as JSON")
    .action(list);
  subcommand("ssh <host> [command...]", "Log in, or run a command.", "ssh db1", "ssh replica1 sudo lvs -a")
    .passThroughOptions()
    .action(ssh);
  for (const { name, act, summary, done } of HOST_ACTIONS) {
    subcommand(`${name} <hosts...>`, summary, `${name} db2`).action(async (hosts: string[]) => {
      await act(hosts);
      if (done) progress(`lab: ${done} ${hosts.join(", ")}`);
    });
  }
  withMachineFlags(
    subcommand(
      "wipe <hosts...>",
      "Replace hosts with empty ones that have new host keys.",
      "wipe db2",
      "wipe db2 --vms",
    ),
  ).action((hosts: string[], flags: MachineFlags) => lab.wipe(hosts, machineOptions(flags)));
  subcommand("grow-disk <vm> <size>", "Grow a VM's /dev/vdb while it runs.", "grow-disk replica1 500GiB").action(
    growDisk,
  );
}
