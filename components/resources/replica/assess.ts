// Says what a replica's facts mean, and what to do about them.
import { formatPosition, furthest } from "../../mariadb/gtid";
import type { ConnectionFacts, ReplicaFacts, ServerFacts } from "./facts";
import { describeFork, earliest } from "./forks";
import { clusterConnection, type ConnectionPlan } from "./plan";

/** From the best to the worst. A replica with several connections has the state of its worst. */
const CONNECTION_STATES = ["replicating", "lagging", "connecting", "stopped", "broken", "purged"] as const;
type ConnectionState = (typeof CONNECTION_STATES)[number];

export type ReplicaState =
  ConnectionState | "diverged" | "paused" | "promoted" | "frozen" | "starting" | "down" | "unseeded" | "unreachable";

export interface ConnectionStatus {
  name: string;
  source: string;
  state: ConnectionState;
  delaySeconds: number;
  lagSeconds: number | null;
  problem?: string;
}

export interface ReplicaStatus {
  name: string;
  state: ReplicaState;
  healthy: boolean;
  lagSeconds: number | null;
  position: string | null;
  /** Those of a healthy replica are only warnings. */
  problems: string[];
  connections: ConnectionStatus[];
  /** The transactions that `replica skip` has left out since the last seed. */
  skipped: string[];
  /** For a diverged replica: the last GTID up to which its data is known to be the cluster's. */
  soundUntil?: string;
}

export const SOURCE_LOG_ERROR = 1236;
const PURGED = /Could not find (GTID state requested|first log file name)/;

/** The command line for a replica, as advice. */
/** The subcommands of `galerakit replica` that advice names. A test holds them to the command line. */
export const ADVISED_COMMANDS = ["status", "start", "reseed", "promote", "freeze"] as const;

export const commandFor = (action: (typeof ADVISED_COMMANDS)[number], replica: string) =>
  `\`galerakit replica ${action} <stack> ${replica}\``;

function diagnose(live: ConnectionFacts, { name, plan, detour, logsAt }: ReplicaFacts): [ConnectionState, string?] {
  const { source, receiveError, applyError, lagSeconds = 0, delaySeconds } = live;
  const reseed = commandFor("reseed", name);
  const doctor = "Run `galerakit doctor <stack>`.";
  const isCluster = live.name === clusterConnection(plan)?.name;
  if (receiveError?.code === SOURCE_LOG_ERROR && PURGED.test(receiveError.message)) {
    if (isCluster && logsAt) {
      const next = `If this lasts, run ${commandFor("start", name)}.`;
      return ["connecting", `${source} refused its position, and it is about to go on from ${logsAt}. ${next}`];
    }
    const others = isCluster ? ", and no node that answers it has them" : "";
    return ["purged", `${source} has purged the binary logs that it needs next${others}. Run ${reseed}.`];
  }
  if (isCluster && detour && !logsAt && live.receiving === "Yes") {
    const next = "Bring that node back into the cluster: see `galerakit status <stack>`.";
    return ["connecting", `only ${source} had the binary logs that it needs, and it no longer serves. ${next}`];
  }
  if (applyError && !live.applying) {
    const fix = `Mend the cause and run ${commandFor("start", name)}, or run ${reseed}.`;
    return [
      "broken",
      `it cannot apply a change from ${source}: ${applyError.message} (error ${applyError.code}). ${fix}`,
    ];
  }
  if (receiveError && live.receiving === "No" && live.applying) {
    const fix = receiveError.code === SOURCE_LOG_ERROR ? ` If this lasts, run ${reseed}.` : ` ${doctor}`;
    return ["broken", `it cannot read from ${source}: ${receiveError.message}.${fix}`];
  }
  if (live.receiving === "No" || !live.applying) {
    return ["stopped", `replication from ${source} is stopped. Run ${commandFor("start", name)}.`];
  }
  if (live.receiving !== "Yes") {
    return [
      "connecting",
      `it is not connected to ${source}${receiveError ? `: ${receiveError.message}` : " yet"}. If this lasts, run \`galerakit doctor <stack>\`.`,
    ];
  }
  const limit = delaySeconds + (plan?.maxLagSeconds ?? Infinity);
  if (lagSeconds > limit)
    return [
      "lagging",
      `it is ${lagSeconds} s behind ${source}; the limit is ${limit} s. See whether it catches up with ${commandFor("status", name)}.`,
    ];
  return ["replicating"];
}

function differs(wanted: ConnectionPlan, live: ConnectionFacts, detour: boolean): boolean {
  const sameSource = (wanted.isCluster && detour) || live.source === `${wanted.host}:${wanted.port}`;
  return !sameSource || live.delaySeconds !== wanted.delaySeconds || live.usesGtid !== !wanted.coordinates;
}

/** Whether the server's connections are other than the plan's, as after a change by hand or an interrupted command. */
export function departsFromPlan({ plan, detour }: ReplicaFacts, server: ServerFacts): boolean {
  const wanted = plan?.connections ?? [];
  const matches = (one: ConnectionPlan) =>
    server.connections.some((live) => live.name === one.name && !differs(one, live, detour));
  return wanted.length !== server.connections.length || !wanted.every(matches);
}

function withoutServer({ name, data, error, starting, plan }: ReplicaFacts): [ReplicaState, string] {
  if (data === "unknown") {
    const reason = error?.replace(`${name}: `, "") ?? "it does not answer.";
    return ["unreachable", `${reason} When it can be reached, run ${commandFor("status", name)}.`];
  }
  if (data === "unmounted")
    return [
      "down",
      `one of its volumes is not mounted. Mount it with \`mount -a\`, and run ${commandFor("start", name)}.`,
    ];
  if (!plan)
    return [
      "unseeded",
      `it is not set up. Raise replicas.${name}.revision if it was reinstalled, and run \`pulumi up --stack <stack>\`.`,
    ];
  if (data === "empty") return ["unseeded", `it has no data. Run ${commandFor("reseed", name)}.`];
  if (data === "foreign") {
    return [
      "unseeded",
      `its data directory holds files that galerakit did not put there. To replace them, run ${commandFor("reseed", name)}.`,
    ];
  }
  if (starting)
    return ["starting", `its server does not answer: ${error}. If this lasts, run \`galerakit doctor <stack>\`.`];
  return [
    "down",
    `its server is not running. See \`journalctl -u galerakit-replica\`, and run ${commandFor("start", name)}.`,
  ];
}

/** What keeps a replica's server from being used, and the way out. */
export function whyNoServer(facts: ReplicaFacts): string {
  return withoutServer(facts)[1];
}

function withServer(
  facts: ReplicaFacts,
  server: ServerFacts,
  connections: ConnectionStatus[],
): [ReplicaState, ...string[]] {
  const { name, promoted, paused } = facts;
  const start = commandFor("start", name);
  if (promoted === "frozen")
    return [
      "frozen",
      "it was promoted and is now frozen (read-only), which is a step of a failback (docs/replicas.md). " +
        "To finish the failback, run `galerakit restore <stack> --cluster`. " +
        `If the cluster takes writes again already, run ${commandFor("reseed", name)}. ` +
        `To make the replica writable instead, run ${commandFor("promote", name)}.`,
    ];
  if (promoted)
    return server.readOnly
      ? ["promoted", `it is read-only. To finish its promotion, run ${commandFor("promote", name)}.`]
      : ["promoted"];
  const writable = server.readOnly ? [] : [`it is writable, although it was not promoted. Run ${start}.`];
  if (paused === "promote")
    return ["paused", `its promotion was interrupted. To finish it, run ${commandFor("promote", name)}.`];
  if (paused) return ["paused", `replication was stopped on purpose. To resume it, run ${start}.`, ...writable];
  const state = CONNECTION_STATES.findLast((one) => connections.some((connection) => connection.state === one));
  const problems = connections.flatMap(({ problem }) => problem ?? []);
  if (departsFromPlan(facts, server)) problems.push(`its connections are not those of the stack. Run ${start}.`);
  return [state ?? "stopped", ...problems, ...writable];
}

/** What is wrong with a diverged replica. A promoted one has left the cluster's history on purpose. */
export function whyDiverged({ forks, promoted }: ReplicaFacts): string | undefined {
  const fork = promoted ? undefined : earliest(forks);
  return fork && `it has diverged: ${describeFork(fork)}, so its rows may differ from the cluster's.`;
}

function detourNote(facts: ReplicaFacts): string[] {
  const live =
    facts.detour && facts.server?.connections.find(({ name }) => name === clusterConnection(facts.plan)?.name);
  if (!live) return [];
  return [
    `it follows ${live.source}, because the endpoint's node lacks the binary logs that it needs. It goes back by itself: see ${commandFor("status", facts.name)}.`,
  ];
}

function unknownNote({ forksUnknown }: ReplicaFacts): string[] {
  const next = `If this lasts, run \`galerakit drift <stack> --fix\`.`;
  return forksUnknown ? [`it could not ask the endpoint whether it has diverged, so that is unknown. ${next}`] : [];
}

export function assessReplica(facts: ReplicaFacts): ReplicaStatus {
  const { name, server, skipped } = facts;
  const connections = (server?.connections ?? []).map((live): ConnectionStatus => {
    const [state, problem] = diagnose(live, facts);
    const { source, delaySeconds, lagSeconds = null } = live;
    return { name: live.name, source, state, delaySeconds, lagSeconds, problem };
  });
  const diverged = whyDiverged(facts);
  const [state, ...problems]: [ReplicaState, ...string[]] = diverged
    ? ["diverged", `${diverged} Run ${commandFor("reseed", name)}.`]
    : server
      ? withServer(facts, server, connections)
      : withoutServer(facts);
  const lags = connections.flatMap(({ lagSeconds }) => lagSeconds ?? []);
  return {
    name,
    state,
    healthy: problems.length === 0,
    lagSeconds: lags.length > 0 ? Math.max(...lags) : null,
    position: server ? formatPosition(furthest(server.applied, server.logged)) : null,
    problems: diverged
      ? problems
      : [...problems, ...detourNote(facts), ...(problems.length === 0 ? unknownNote(facts) : [])],
    connections,
    skipped,
    soundUntil: diverged && earliest(facts.forks)?.sound,
  };
}
