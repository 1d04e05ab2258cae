// What to tell about nodes that need a person. `pulumi up`, `drift` and `status` say the same.
import { isServing, type NodeFacts } from "./facts";

export const STOPPED_ADVICE =
  "Starting the wrong node would lose rows, so `pulumi up` never does it. Run `galerakit recover <stack>`.";

export const GROW_ADVICE =
  "Do not delete the server's files by hand. Raise the plan with `galerakit observe <stack> --write` and run `pulumi up`.";

/** The stop comes first, because `recover` discards a running node only if a majority of the nodes stays Synced. */
const SPLIT_ADVICE =
  "Decide which side's writes to keep (docs/health.md#end-a-split-brain). " +
  "On each node of the other side, dump any rows that you need and run `sudo systemctl stop galerakit-mariadb`. " +
  "Then rebuild those nodes, which keeps their data aside, with `galerakit recover <stack> --discard <node...>`.";

/** Why waiting or starting will not bring this node back, and what will. */
export function outOfServiceAdvice({ name, state, full }: NodeFacts): string | undefined {
  const volumes = `its ${full.join(" and ")} volume is full`;
  switch (state) {
    case "Unprepared":
      return `${name} is not set up. If it was reinstalled, raise cluster.nodes.${name}.revision and run \`pulumi up\`.`;
    case "Unmounted":
      return `${name}: its data volume is not mounted. Check its disks, and run \`galerakit drift <stack> --fix\`.`;
    case "Voted out":
      return `${name} was voted out, because its rows differ from those of the other nodes. To keep its data aside and rebuild it, run \`galerakit recover <stack> --discard ${name}\`.`;
    case "Full":
      return `${name} is out of the cluster, because ${volumes}. It rejoins by itself once there is room. ${GROW_ADVICE}`;
    case "Frozen":
      return `${name} is frozen: its server runs, but does not answer. Check its disks, and restart it on ${name} with \`sudo systemctl kill --signal=KILL galerakit-mariadb\`.`;
    case "Disconnected":
      return `${name} runs, but has given the cluster up. \`galerakit doctor <stack>\` may say why. Restart it on ${name} with \`sudo systemctl restart galerakit-mariadb\`.`;
    case "Unknown":
      return `${name}: its state is unknown, because all its connections are in use. Close idle ones, and run \`galerakit status <stack>\` again.`;
    default:
      return full.length > 0 ? `${name} cannot write, because ${volumes}. ${GROW_ADVICE}` : undefined;
  }
}

/** Describes two primary components that do not know of each other, if there are. */
export function findSplit(nodes: NodeFacts[]): string | undefined {
  const serving = nodes.filter(isServing);
  const knows = (a: NodeFacts, b: NodeFacts) =>
    a.members.length === 0 || a.members.some(({ address }) => address === b.target.address);
  for (const a of serving) {
    const b = serving.find(
      (other) => other.position?.uuid !== a.position?.uuid || (!knows(a, other) && !knows(other, a)),
    );
    if (b) return `Split brain: ${a.name} and ${b.name} are in two different primary components. ${SPLIT_ADVICE}`;
  }
  return undefined;
}
