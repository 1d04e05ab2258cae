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
    .addOption(new Option("--vms", "Create the hosts as virtual machines.").conflicts("containers"))
    .option("--containers", "Create the hosts as containers.")
    .addOption(
      new Option(
        "--image <name>",
        "Create the hosts from this image, which decides what is installed on them.",
      ).choices(lab.IMAGE_NAMES),
    )
    .option("-y, --yes", "Install the packages that the lab needs on this machine without asking.");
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

const HOSTS = "The names of the hosts.";

const HOST_ACTIONS = [
  { name: "kill", act: lab.kill, summary: "Cut the power of hosts. Their disks are kept.", done: "switched off" },
  { name: "start", act: lab.start, summary: "Boot hosts that are switched off." },
  { name: "reboot", act: lab.reboot, summary: "Shut hosts down cleanly, and boot them again." },
  {
    name: "partition",
    act: lab.partition,
    summary: "Cut each host off from all other lab hosts, as in a network partition.",
    done: "cut off",
  },
  { name: "heal", act: lab.heal, summary: "Reconnect hosts after a partition.", done: "reconnected" },
];

export function register(program: Command): void {
  // Everything after the host in `lab ssh` belongs to the remote command.
  const group = program
    .enablePositionalOptions()
    .command("lab")
    .enablePositionalOptions()
    .description(`Run real hosts on this machine, for trials and tests. Their names are ${lab.HOST_RANGES}.`)
    .addHelpText("after", examples("galerakit lab up", "galerakit lab ssh db1 sudo mariadb", "galerakit lab down"));
  const subcommand = (name: string, summary: string, ...samples: string[]) =>
    group
      .command(name)
      .description(summary)
      .addHelpText("after", examples(...samples.map((sample) => `galerakit lab ${sample}`)));

  withMachineFlags(
    subcommand("up", "Create lab hosts, and boot them.", "up", "up db4 --image bare").argument(
      "[hosts...]",
      `${HOSTS} The default is ${lab.DEFAULT_HOSTS.join(", ")}.`,
    ),
  ).action(async (hosts: string[], flags: MachineFlags) => void (await lab.labUp(hosts, machineOptions(flags))));
  subcommand("down", "Remove every lab host and its data. Cached images are kept.", "down").action(lab.labDown);
  subcommand("list", "Show the lab's hosts, with their states, addresses and ports.", "list", "list --json")
    .option("--json", "Print the result as JSON.")
    .action(list);
  subcommand(
    "ssh",
    "Log in to a host, or run a command on it. The exit code is that of `ssh`.",
    "ssh db1",
    "ssh replica1 sudo lvs -a",
  )
    .argument("<host>", "The name of the host.")
    .argument("[command...]", "The command to run there. The default is a shell.")
    .passThroughOptions()
    .action(ssh);
  for (const { name, act, summary, done } of HOST_ACTIONS) {
    subcommand(name, summary, `${name} db2`)
      .argument("<hosts...>", HOSTS)
      .action(async (hosts: string[]) => {
        await act(hosts);
        if (done) progress(`lab: ${done} ${hosts.join(", ")}`);
      });
  }
  withMachineFlags(
    subcommand(
      "wipe",
      "Replace hosts with empty ones that have new SSH host keys.",
      "wipe db2",
      "wipe db2 --vms",
    ).argument("<hosts...>", HOSTS),
  ).action((hosts: string[], flags: MachineFlags) => lab.wipe(hosts, machineOptions(flags)));
  subcommand("grow-disk", "Grow the disk `/dev/vdb` of a running virtual machine.", "grow-disk replica1 500GiB")
    .argument("<vm>", "The name of the virtual machine.")
    .argument("<size>", "The disk's new size, with its unit.")
    .action(growDisk);
}
