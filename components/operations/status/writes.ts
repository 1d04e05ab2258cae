// Whether clients can write, what blocks them if not, and which of their rows would reach one node only.
import { messageOf } from "../../core/errors";
import type { Ssh } from "../../host/ssh";
import { isInPrimary, isServing, namesOf, type NodeFacts } from "../../resources/galera/facts";
import {
  BLOCKED_SECONDS,
  findBlocks,
  lockAdvice,
  lockHolder,
  observeActivity,
  type Activity,
} from "../../resources/health/activity";
import {
  listLocalTables,
  localTablesAdvice,
  loneTableAdvice,
  tableName,
  type LocalTable,
} from "../../resources/health/local-tables";
import type { Probe } from "../../resources/health/probe";
import { collect, type Findings, type SomeFindings } from "./findings";

/** `unknown` if the writer could not be asked, or has no login for the probe yet. */
export type Writes = "ok" | "failing" | "unknown";

export function writesOf(nodes: NodeFacts[], probe: Probe | undefined): Writes {
  if (probe) return ({ passed: "ok", failed: "failing", untried: "unknown" } as const)[probe.outcome];
  const isUnseen = nodes.some(({ state }) => state === "Unreachable" || state === "Unknown");
  return isUnseen && !nodes.some((node) => node.fenced) ? "unknown" : "failing";
}

function lagProblem(node: NodeFacts, activity: Activity | undefined, isFailing: boolean): string | undefined {
  const { name, queue, verdict, writer, full } = node;
  const locked = activity && lockHolder(activity) ? lockAdvice(name, activity) : undefined;
  const next = locked ?? `See what it is applying, on ${name}: \`sudo mariadb -e 'SHOW PROCESSLIST'\`.`;
  if (isFailing && queue?.holdsOthersUp) {
    const cause =
      full.length > 0
        ? `Its ${full.join(" and ")} volume is full. Run \`galerakit status <stack>\` again when it has left.`
        : next;
    return `${name}: flow control holds all writes up, until it has applied ${queue.length} more transactions. ${cause}`;
  }
  if (verdict?.name !== "stale" || verdict.seconds < BLOCKED_SECONDS) return undefined;
  const effect = writer ? "takes no writes" : "shows old rows and cannot take the endpoint";
  return `${name} is locked or behind, so it ${effect}. ${next}`;
}

export function assessWrites(
  nodes: NodeFacts[],
  probe: Probe | undefined,
  activities: Map<string, Activity>,
): Findings {
  const failure = probe?.outcome === "failed" ? probe.reason : undefined;
  const causes = nodes.filter(isInPrimary).flatMap((node) => {
    const activity = activities.get(node.name);
    const blocks = activity ? findBlocks(node.name, activity) : [];
    // A lock that is named already explains the rest.
    return [
      ...blocks,
      blocks.length > 0 && !node.queue?.holdsOthersUp ? undefined : lagProblem(node, activity, Boolean(failure)),
    ];
  });
  const next = causes.some(Boolean)
    ? "The cause follows. When it is gone, run `galerakit status <stack>` again."
    : "Look for the cause with `galerakit drift <stack>` and `galerakit doctor <stack>`.";
  return collect({
    problems: [failure && `Clients cannot write through the endpoint: ${failure}. ${next}`, ...causes],
    unknown: [
      probe?.outcome === "untried" &&
        "No write was tried, because the nodes have no login for that yet. Run `pulumi up`.",
    ],
  });
}

/** A node with no connection to spare is told as that, so its sessions may stay unseen. */
export async function observeActivities(
  ssh: Ssh,
  nodes: NodeFacts[],
): Promise<{ activities: Map<string, Activity> } & SomeFindings> {
  const activities = new Map<string, Activity>();
  const read = ({ name, target }: NodeFacts) =>
    observeActivity(ssh, target).then(
      (activity) => void activities.set(name, activity),
      (error: unknown) => unread(name, "sessions", error),
    );
  return { activities, unknown: await Promise.all(nodes.filter(isServing).map(read)) };
}

function unread(name: string, what: string, error: unknown): string {
  return `${name}: its ${what} could not be read (${messageOf(error).replace(`${name}: `, "")}). Run \`galerakit status <stack>\` again.`;
}

/** `listed` are the nodes whose `tables` are known. */
export function assessLocalWrites(listed: NodeFacts[], tables: LocalTable[], isAllowed: boolean): Findings {
  const copies = (table: LocalTable) => tables.filter((other) => tableName(other) === tableName(table)).length;
  const shared = tables.filter((table) => copies(table) === listed.length);
  const open = listed.filter((node) => !node.mode?.includes("DISALLOW_LOCAL_GTID"));
  return collect({
    problems: tables.filter((table) => !shared.includes(table)).map(loneTableAdvice),
    warnings: [
      shared.length > 0 && localTablesAdvice(shared),
      open.length > 0 &&
        !isAllowed &&
        `SQL that Galera does not replicate, such as rows of MyISAM tables, is not refused on ${namesOf(open)}. Set cluster.localWrites to refuse, or to allow to keep it so, and run \`pulumi up\`.`,
    ],
  });
}

export async function checkLocalWrites(ssh: Ssh, nodes: NodeFacts[], isAllowed: boolean): Promise<Findings> {
  // A node that is behind may not have a new table yet.
  const listed = nodes.filter(({ state }) => state === "Synced");
  const look = async () =>
    assessLocalWrites(
      listed,
      (await Promise.all(listed.map(({ target }) => listLocalTables(ssh, target)))).flat(),
      isAllowed,
    );
  try {
    const first = await look();
    // The nodes are not read at one moment, so a table that is being made or dropped can look as if one had it alone.
    return first.problems.length > 0 ? await look() : first;
  } catch (error) {
    return collect({ unknown: [unread("The cluster", "tables", error)] });
  }
}
