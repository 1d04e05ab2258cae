// Gives a replica a fresh copy of the data. Its old data stays in place until the copy is whole, if both fit.
import { formatSize } from "../../core/units";
import type { Answer } from "../../host/descriptor";
import type { Target } from "../../host/target";
import { formatPosition, furthest, overlay, parsePosition, type Gtid } from "../../mariadb/gtid";
import { isNodeDomain } from "../../mariadb/identity";
import { chooseDonor } from "../galera/decide";
import { namesOf, observeCluster, type NodeFacts } from "../galera/facts";
import { withClusterLock } from "../galera/lock";
import { describeFork, earliest, forksOfFile, forksOfOldData, formatFork, readForks } from "./forks";
import { clusterConnection, type ReplicaPlan } from "./plan";
import type { Replica } from "./replica";
import { seedScript } from "./scripts";

interface Copy {
  series: string;
  /** Empty where only the copy's own table `mysql.gtid_slave_pos` knows it. */
  position: Gtid[];
}

const parseCopy = ({ series, position }: Answer<typeof seedScript.receive>): Copy => ({
  series,
  position: parsePosition(position),
});

/**
 * Where a copy of a node ends. What other nodes have logged for themselves counts as seen: it is not the cluster's
 * data, and a node refuses a replica that needs such a log after it was purged. The writer's view comes last and wins.
 */
export function seedPosition(copied: Gtid[], nodes: Pick<NodeFacts, "gtid" | "writer">[]): Gtid[] {
  const localOf = ({ gtid = "" }) => parsePosition(gtid).filter(({ domain }) => isNodeDomain(domain));
  return overlay(furthest(copied, ...nodes.map(localOf)), ...nodes.filter(({ writer }) => writer).map(localOf));
}

/** Runs a step that ends the old data's service, and tells what became of that. */
async function retire(replica: Replica, call: ReturnType<typeof seedScript.adopt>): Promise<void> {
  const facts = await replica.run(call);
  const aside = [...new Set(facts.aside)].join(" and ");
  if (facts.unarchived) replica.say("warning: its last binary logs could not be archived, so they are kept");
  if (aside) replica.say(`the old data is in ${aside}. Delete it when you no longer need it`);
}

/** Without a size, the copy is taken to be as large as the data that it replaces. */
async function makeRoom(replica: Replica, { bytes, file = "" }: { bytes?: number; file?: string }, keepOld: boolean) {
  const { free, used } = await replica.run(seedScript.measure_room({ FILE: file }));
  const needed = bytes ?? used;
  if (needed <= free) return;
  const numbers = `the copy needs ${formatSize(needed)}, and its data volume has ${formatSize(free)} free`;
  if (needed > free + used) throw replica.error(`${numbers}. Grow the volume.`);
  // Nothing has shown yet that the file is a whole backup.
  if (file)
    throw replica.error(
      `${numbers} beside the old data. Grow the volume, or stop the server and empty its data directory.`,
    );
  if (keepOld)
    throw replica.error(
      `${numbers} beside the old data, which may hold rows that the cluster lacks. Grow the volume, or give those rows up with \`galerakit replica reseed <stack> ${replica.target.name} --discard-old --confirm <the cluster's name>\`.`,
    );
  replica.say(`${numbers}, so the old data goes first`);
  await retire(replica, seedScript.retire_data({ KEEP_OLD: false }));
}

async function copyNode(
  replica: Replica,
  targets: Target[],
  wanted: string | undefined,
  keepOld: boolean,
): Promise<Copy> {
  const { ssh } = replica.context;
  const nodes = await observeCluster(ssh, targets);
  const candidates = nodes.filter(({ name }) => name === (wanted ?? name));
  if (candidates.length === 0)
    throw replica.error(`there is no node ${wanted} to copy. The nodes are ${namesOf(nodes)}.`);
  const donor = chooseDonor(candidates);
  const { bytes } = await ssh.run(donor.target, seedScript.measure_donor());
  await makeRoom(replica, { bytes }, keepOld);

  replica.say(`copying ${formatSize(bytes)} from ${donor.name}${donor.writer ? ", which is the writer" : ""}`);
  const copy = parseCopy(await ssh.pipe(donor.target, seedScript.send(), replica.target, seedScript.receive()));
  return { ...copy, position: seedPosition(copy.position, nodes) };
}

async function copyFile(replica: Replica, file: string, keepOld: boolean): Promise<Copy> {
  await makeRoom(replica, { file }, keepOld);
  replica.say(`unpacking ${file}`);
  return parseCopy(await replica.run(seedScript.read_file({ FILE: file })));
}

async function makeEmpty(replica: Replica, keepOld: boolean): Promise<Copy> {
  await makeRoom(replica, { bytes: 0 }, keepOld);
  replica.say("making an empty database");
  return parseCopy(await replica.run(seedScript.make_empty()));
}

export interface SeedRequest {
  plan: ReplicaPlan;
  nodes: Target[];
  /** Moves the old data aside instead of deleting it. */
  keepOld: boolean;
}

function makeCopy(replica: Replica, { plan, nodes, keepOld }: SeedRequest): Promise<Copy> {
  const { file, node } = plan.seed;
  if (file) return copyFile(replica, file, keepOld);
  if (!clusterConnection(plan)) return makeEmpty(replica, keepOld);
  const work = () => copyNode(replica, nodes, node, keepOld);
  return withClusterLock(replica.context, nodes, `seeding ${replica.target.name}`, work);
}

/** Leaves the server stopped, with the copy as its data. */
export async function seed(replica: Replica, request: SeedRequest): Promise<void> {
  const { ssh } = replica.context;
  // Read first: the copy is clear only of the forks that lie before it.
  const { forks, watched } = await readForks(ssh, await observeCluster(ssh, request.nodes));
  const follows = clusterConnection(request.plan) !== undefined;
  const old = await replica.observe();
  const { series, position } = await makeCopy(replica, request);
  const { file } = request.plan.seed;
  const fork = file && follows ? earliest(forksOfFile(position, [...forks, ...old.forks])) : undefined;
  if (fork) {
    await replica.run(seedScript.discard_copy());
    throw replica.error(
      `${file} may hold rows that the cluster lacks: ${describeFork(fork)}, and nothing shows that the file ends before that. Nothing was changed. Copy a node instead, with \`galerakit replica reseed <stack> ${replica.target.name}\`.`,
    );
  }
  await retire(
    replica,
    seedScript.adopt({
      SERIES: series,
      POSITION: formatPosition(position),
      KEEP_OLD: request.keepOld,
      WATCHED: watched && follows && !file,
      OLD_FORKS: forksOfOldData(old, follows ? forks : [])
        .map(formatFork)
        .join("\n"),
      CLEAR_OF: forks.map(({ id }) => id).join("\n"),
    }),
  );
}
