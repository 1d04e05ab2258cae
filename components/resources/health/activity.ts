// Finds what blocks a node's writes, from its sessions and their locks.
import type { Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { parseRows } from "../../mariadb/rows";
import { activityScript } from "./scripts";

export interface Session {
  id: number;
  user: string;
  host: string;
  /** For how long it has been in its statement, or idle. */
  seconds: number;
  state: string;
  /** Its first words, without literals. Empty while it is idle. */
  statement: string;
}

export interface Activity {
  sessions: Session[];
  rowWaits: { waiter: number; holder: number; seconds: number }[];
  /** The metadata locks that are held. Empty on a server that has not loaded the plugin metadata_lock_info. */
  locks: { session: number; mode: string; table: string }[];
}

export function parseActivity(stdout: string): Activity {
  const rows = parseRows(stdout);
  const of = (kind: string) => rows.filter(([first]) => first === kind).map(([, ...rest]) => rest);
  return {
    sessions: of("session").map(([id, user = "", host = "", seconds, state = "", statement = ""]) => ({
      ...{ id: Number(id), user, host, seconds: Number(seconds), state },
      statement: statement.trim(),
    })),
    rowWaits: of("rowWait").map(([waiter, holder, seconds]) => ({
      waiter: Number(waiter),
      holder: Number(holder),
      seconds: Number(seconds),
    })),
    locks: of("lock").map(([session, mode = "", database, table]) => ({
      session: Number(session),
      mode,
      table: table ? `${database}.${table}` : "",
    })),
  };
}

export async function observeActivity(ssh: Ssh, node: Target): Promise<Activity> {
  return parseActivity(await ssh.run(node, activityScript.sessions()));
}

/** A shorter wait is ordinary contention. */
export const BLOCKED_SECONDS = 3;

const SCHEMA_CHANGE =
  /^(alter|create( unique| fulltext| spatial)? index|drop(?! temporary)|optimize|rename|truncate|repair)\b/i;
/** The locks that keep writes out: of FLUSH TABLES WITH READ LOCK, BACKUP STAGE and LOCK TABLES. */
const BARRIER = /FTWRL|BACKUP_(WAIT|FLUSH|BLOCK)|READ_ONLY|NO_WRITE|NO_READ_WRITE|_EXCLUSIVE/;

const isServerThread = ({ user }: Session) => user === "system user";
const waitsForLock = ({ state }: Session) => /^Waiting for .*(lock|table flush)$/.test(state);
const count = (sessions: unknown[]) => (sessions.length === 1 ? "1 session waits" : `${sessions.length} sessions wait`);

function describe({ id, user, host, seconds, statement }: Session): string {
  const doing = statement ? `running \`${statement}\`` : "idle";
  return `session ${id} (${user}@${host.replace(/:\d+$/, "")}, ${doing} for ${seconds} s)`;
}

const kill = (node: string, { id }: Session) => `To end it, run on ${node}: \`sudo mariadb -e 'KILL ${id}'\`.`;

/** The session whose lock on a table, or on the whole server, most likely keeps the others waiting. */
export function lockHolder({ sessions, locks }: Activity): { session: Session; what: string } | undefined {
  const holders = locks.flatMap(({ session: id, mode, table }) => {
    const session = sessions.find((one) => one.id === id);
    if (!session || waitsForLock(session) || isServerThread(session)) return [];
    const isBarrier = BARRIER.test(mode) && !mode.includes("INTENTION");
    return isBarrier || table ? [{ session, isBarrier, what: table || "the whole server" }] : [];
  });
  return holders.sort((a, b) => Number(b.isBarrier) - Number(a.isBarrier) || b.session.seconds - a.session.seconds)[0];
}

/** Names who holds a lock, and how to end it. */
export function lockAdvice(node: string, activity: Activity): string {
  const holder = lockHolder(activity);
  if (!holder) return `Its holder is unknown. Look for it on ${node}: \`sudo mariadb -e 'SHOW PROCESSLIST'\`.`;
  return `The lock on ${holder.what} is held by ${describe(holder.session)}. ${kill(node, holder.session)}`;
}

function rowBlocks(node: string, { sessions, rowWaits }: Activity): string[] {
  return sessions.flatMap((holder) => {
    const waits = rowWaits.filter((wait) => wait.holder === holder.id);
    const longest = Math.max(0, ...waits.map(({ seconds }) => seconds));
    if (longest < BLOCKED_SECONDS) return [];
    const waiters = [...new Set(waits.map(({ waiter }) => waiter))];
    return [
      `${node}: ${count(waiters)}, for up to ${longest} s, for rows that are locked by ${describe(holder)}. ${kill(node, holder)}`,
    ];
  });
}

/** What has kept sessions of this node waiting, each with the next command. */
export function findBlocks(node: string, activity: Activity): string[] {
  const lasting = activity.sessions.filter(({ seconds }) => seconds >= BLOCKED_SECONDS);
  const waiting = lasting.filter(waitsForLock);
  // Every node runs it, so it is told once, where the client is. One that waits for its turn blocks nothing yet.
  const changes = lasting.filter(
    (one) => SCHEMA_CHANGE.test(one.statement) && !isServerThread(one) && !one.state.includes("TOI"),
  );
  const behindChange = changes.some(({ id }) => id === lockHolder(activity)?.session.id);
  return [
    ...changes.map(
      (change) =>
        `${node}: a schema change blocks all writes until every node has finished it: ${describe(change)}. Killing it would make the nodes differ. Follow it on ${node}: \`sudo mariadb -e 'SHOW PROCESSLIST'\`.`,
    ),
    ...(waiting.length > 0 && !behindChange
      ? [
          `${node}: ${count(waiting)} for a lock, for up to ${Math.max(...waiting.map(({ seconds }) => seconds))} s. ${lockAdvice(node, activity)}`,
        ]
      : []),
    ...rowBlocks(node, activity),
  ];
}
