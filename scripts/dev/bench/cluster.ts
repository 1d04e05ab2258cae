// Building, previewing and changing an environment on lab containers that have their packages.
import { OperationError } from "../../../components/core/errors";
import type { Status } from "../../../components/operations/status/status";
import { kill } from "../../lab";
import { progress } from "../../terminal/output";
import { freshHosts, labSite, LabStack, processTree, replicaEntry, RowWriter, statusField } from "../harness";
import { clusterByHand, rollByHand } from "./by-hand";
import { timed, type Measurement } from "./measure";

const site = labSite({ replicas: ["replica2"] });
const seconds = (name: string, value: number, target: number, baseline?: number): Measurement => ({
  name,
  value,
  unit: "s",
  target,
  baseline,
});

async function pulumi(stack: LabStack, args: string[], watch?: (pid: number) => void): Promise<void> {
  const child = stack.pulumi(args);
  const timer = watch && setInterval(() => child.pid && watch(child.pid), 100);
  const { failed, all } = await child;
  clearInterval(timer);
  if (failed) throw new OperationError(all);
}

async function medianOfThree(stack: LabStack, ...args: string[]): Promise<number> {
  const times: number[] = [];
  while (times.length < 3) times.push(await timed(() => pulumi(stack, args)));
  return times.sort((a, b) => a - b)[1] ?? NaN;
}

async function largestProcessMB(stack: LabStack): Promise<number> {
  let kibibytes = 0;
  await pulumi(
    stack,
    ["up", "--yes"],
    (root) => (kibibytes = Math.max(kibibytes, ...processTree(root).map((pid) => statusField(pid, "VmHWM")))),
  );
  return (kibibytes * 1024) / 1e6;
}

/** A preview connects to nothing, so these hosts need not exist. */
async function previewOf(hosts: number): Promise<number> {
  const stack = await LabStack.open({ ...site, replicas: [] });
  const nodes = Array.from(
    { length: hosts },
    (_, index) => [`db${index + 1}`, { address: `192.0.2.${index + 11}`, disks: ["/dev/vdb"] }] as const,
  );
  stack.edit(({ cluster }) => Object.assign(cluster, { endpoint: "192.0.2.10", nodes: Object.fromEntries(nodes) }));
  return medianOfThree(stack, "preview").finally(() => stack.remove());
}

async function changes(stack: LabStack, rolledByHand: number): Promise<Measurement[]> {
  const change = (settings: Record<string, number>) => {
    stack.edit(({ cluster }) => (cluster.settings = { ...cluster.settings, ...settings }));
    return timed(() => stack.up());
  };
  const writer = await RowWriter.start(stack, "bench");
  try {
    const dynamic = await change({ max_connections: 300 });
    writer.longestPauseSeconds = 0;
    const rolling = await change({ back_log: 100 });
    await writer.more(20);
    const planned = writer.longestPauseSeconds;
    const killed = (JSON.parse((await stack.cli("status", "lab", "--json")).stdout) as Status).writer ?? "";
    writer.longestPauseSeconds = 0;
    await kill(killed);
    await writer.more(20);
    await writer.verifyOn([...site.nodes, ...site.replicas].filter((name) => name !== killed));
    return [
      seconds("Dynamic change", dynamic, 15),
      seconds("Rolling change", rolling, 50, rolledByHand),
      seconds("Longest pause of writes in that roll", planned, 3),
      seconds("Pause of writes after the writer is killed", writer.longestPauseSeconds, 15),
    ];
  } finally {
    await writer.stop();
  }
}

async function build(replicas: string[]): Promise<[LabStack, number]> {
  await freshHosts([...site.nodes, ...replicas]);
  const stack = await LabStack.open({ ...site, replicas: [] });
  stack.edit((config) => (config.replicas = Object.fromEntries(replicas.map((name) => [name, replicaEntry(name)]))));
  return [stack, await timed(() => stack.up())];
}

export async function run(): Promise<Measurement[]> {
  await freshHosts(site.nodes);
  const [three, thirty] = [await previewOf(3), await previewOf(30)];
  progress("A cluster by hand");
  const builtByHand = await timed(() => clusterByHand(site.nodes));
  const rolledByHand = await timed(() => rollByHand(site.nodes));
  progress("Three nodes");
  const [first, nodesOnly] = await build([]);
  first.remove();
  progress("The whole environment");
  const [stack, whole] = await build(site.replicas);
  try {
    return [
      seconds("Three Synced nodes", nodesOnly, 50, builtByHand),
      seconds("The whole environment", whole, 90),
      seconds("pulumi preview", await medianOfThree(stack, "preview"), 3.5),
      seconds(
        "pulumi up --skip-preview with no change",
        await medianOfThree(stack, "up", "--yes", "--skip-preview"),
        5,
      ),
      seconds("pulumi up with its preview and no change", await medianOfThree(stack, "up", "--yes"), 5),
      { name: "Largest process in it", value: await largestProcessMB(stack), unit: "MB", target: 300 },
      { name: "Preview of 30 hosts against 3", value: thirty / three, unit: "×", target: 3 },
      ...(await changes(stack, rolledByHand)),
    ];
  } finally {
    stack.remove();
  }
}
