// A fork is a place where the cluster gave out GTIDs a second time. A replica that received their first use skips the
// second without an error, so equal positions hide it. The nodes list forks in galerakit.forks, and a replica is
// diverged by each one that it is not known to be clear of.
import { sqlString } from "../../host/quote";
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { CREATE_FORKS_TABLE } from "../../mariadb/accounts/statements";
import { formatPosition, missing, parsePosition, type Gtid } from "../../mariadb/gtid";
import { isBeforeRestore, withoutNodeDomains } from "../../mariadb/identity";
import { isServing, type NodeFacts } from "../galera/facts";
import { forksScript } from "./scripts";

export interface Fork {
  id: string;
  /** The last GTID that is known to mean the same on both sides. */
  sound: string;
  /** `refused` by a vote, `recovered` from a node that lacked transactions, or a source that was found `behind`. */
  cause: string;
}

/** Reads lines of "ID POSITION CAUSE". */
export function parseForks(lines: string[] = []): Fork[] {
  const forks = lines
    .flatMap((text) => text.split("\n"))
    .filter(Boolean)
    .map((line) => {
      const [id = "", position = "", cause = ""] = line.split(" ");
      return { id, sound: formatPosition(withoutNodeDomains(parsePosition(position))), cause };
    });
  return [...new Map(forks.map((fork) => [fork.id, fork])).values()];
}

export const formatFork = ({ id, sound, cause }: Fork): string => `${id} ${sound} ${cause}`;

/** Whether a position holds something from after the fork. */
export function isPast(position: Gtid[], { sound }: Fork): boolean {
  const last = parsePosition(sound);
  if (last.length === 0) return true;
  return missing(last, position).some(({ domain }) => last.some((gtid) => gtid.domain === domain));
}

/**
 * The forks that a backup file may lie beyond. Only its position can tell, and an empty one is unknown. No replica
 * follows the cluster across a restore, so a position from after one is clear of the forks before it.
 */
export function forksOfFile(position: Gtid[], forks: Fork[]): Fork[] {
  const isRestoredSince = ({ sound }: Fork) => {
    const last = parsePosition(sound);
    const reached = position.filter(({ domain }) => last.some((gtid) => gtid.domain === domain));
    return isBeforeRestore(last, reached);
  };
  return forks.filter((fork) => position.length === 0 || (isPast(position, fork) && !isRestoredSince(fork)));
}

/** The forks that a replica's data is not known to be clear of. A promoted replica's history is the one that counts. */
export function forksOfOldData(
  old: { forks: Fork[]; clearOf: string[]; promoted?: string },
  ofCluster: Fork[],
): Fork[] {
  const known = [...old.clearOf, ...old.forks.map(({ id }) => id)];
  return [...old.forks, ...(old.promoted ? [] : ofCluster.filter(({ id }) => !known.includes(id)))];
}

export function earliest<T extends Fork>(forks: T[]): T | undefined {
  const sequence = ({ sound }: Fork) => parsePosition(sound)[0]?.sequence ?? 0n;
  return [...forks].sort((a, b) => Number(sequence(a) - sequence(b)))[0];
}

export function describeFork({ sound, cause }: Fork): string {
  if (cause === "unreadable") return "forks.json is damaged, so it is not known where the history forked";
  const causes: Record<string, string> = {
    refused: "the cluster refused a transaction that a node had committed, and gave its GTID to another",
    recovered: "the cluster was recovered without its last transactions, and gave their GTIDs to others",
  };
  const what = causes[cause] ?? "the cluster lost transactions that it had sent, and gives their GTIDs to others";
  return `after GTID ${sound || "(none)"} ${what}`;
}

export interface ClusterForks {
  forks: Fork[];
  /** Whether a node serves, and each one that does looks out for refusals. Those of the first release do not. */
  watched: boolean;
}

/** It includes a refusal of a moment ago, which is not in the table yet. */
export async function readForks(ssh: Ssh, nodes: NodeFacts[]): Promise<ClusterForks> {
  const read = async (node: NodeFacts) => ({
    serving: isServing(node),
    facts: await ssh.run(node.target, forksScript.read_forks({ SERVING: isServing(node) })),
  });
  const answers = await Promise.all(nodes.filter(({ state }) => state !== "Unreachable").map(read));
  const serving = answers.filter((answer) => answer.serving);
  return {
    forks: parseForks(answers.flatMap(({ facts }) => facts.fork)),
    watched: serving.length > 0 && serving.every(({ facts }) => facts.watched),
  };
}

/** The cluster's last GTID from before this node's server started. */
export async function firstPosition(ssh: Ssh, node: Target): Promise<string> {
  return (await ssh.run(node, forksScript.first_position())).trim();
}

export async function addFork(ssh: Ssh, node: Target, { id, sound, cause }: Fork): Promise<void> {
  const row = [id, sound, cause].map(sqlString).join(", ");
  const STATEMENTS = `${CREATE_FORKS_TABLE}; INSERT IGNORE INTO galerakit.forks VALUES (${row}, UTC_TIMESTAMP())`;
  await ssh.run(node, forksScript.add_fork({ STATEMENTS }));
}
