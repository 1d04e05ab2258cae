// The SQL that takes a stopped replica's connections from what they are to what the plan says.
import { sqlString } from "../../host/quote";
import { formatPosition, overlay, parsePosition, type Gtid } from "../../mariadb/gtid";
import type { ConnectionFacts, ServerFacts } from "./facts";
import { tableFilters } from "./filters";
import { sharedSettings, type ConnectionPlan, type Passwords, type ReplicaPlan } from "./plan";

export const sqlPosition = (position: Gtid[]) => sqlString(formatPosition(position));

export function changeSource(connection: string, options: Record<string, string | number>): string {
  const list = Object.entries(options).map(([name, value]) => `${name}=${value}`);
  return `CHANGE MASTER ${sqlString(connection)} TO ${list.join(", ")}`;
}

/** Naming a host resets the coordinates, so a connection that goes by them is told again how far it got. */
function startOf({ coordinates }: ConnectionPlan, live: ConnectionFacts | undefined): Record<string, string | number> {
  if (!coordinates) return { MASTER_USE_GTID: "slave_pos" };
  const { file, position } = live?.executed.file ? live.executed : coordinates;
  return { MASTER_USE_GTID: "no", MASTER_LOG_FILE: sqlString(file), MASTER_LOG_POS: position };
}

function setFilters(connection: string, filters: Record<string, string[]>): string[] {
  return [
    `SET default_master_connection=${sqlString(connection)}`,
    ...Object.entries(filters).map(([name, values]) => `SET GLOBAL ${name}=${sqlString(values.join(","))}`),
  ];
}

function configure(wanted: ConnectionPlan, password: string, live: ConnectionFacts | undefined): string[] {
  const { name, tls, filters } = wanted;
  const ids = (list: number[]) => `(${list.join(",")})`;
  const change = changeSource(name, {
    MASTER_HOST: sqlString(wanted.host),
    MASTER_PORT: wanted.port,
    MASTER_USER: sqlString(wanted.user),
    MASTER_PASSWORD: sqlString(password),
    MASTER_SSL: Number(tls.enabled),
    MASTER_SSL_VERIFY_SERVER_CERT: Number(tls.verify),
    MASTER_SSL_CA: sqlString(tls.caFile),
    MASTER_DELAY: wanted.delaySeconds,
    MASTER_CONNECT_RETRY: wanted.connectRetrySeconds,
    MASTER_HEARTBEAT_PERIOD: wanted.heartbeatSeconds,
    IGNORE_SERVER_IDS: ids(filters.ignoreServerIds),
    DO_DOMAIN_IDS: ids(filters.domains),
    IGNORE_DOMAIN_IDS: ids(filters.ignoreDomains),
    ...startOf(wanted, live),
  });
  return [change, ...setFilters(name, tableFilters(filters))];
}

/** Forgets a connection. The unnamed one's filters would otherwise pass to connections that are made later. */
export function dropConnection(name: string): string[] {
  const none = Object.fromEntries(
    ["do", "ignore", "wild_do", "wild_ignore"].map((kind) => [`replicate_${kind}_table`, []]),
  );
  return [...setFilters(name, none), `RESET SLAVE ${sqlString(name)} ALL`];
}

/** `server` must have been read after all connections had stopped. */
export function connectionStatements(plan: ReplicaPlan, passwords: Passwords, server: ServerFacts): string[] {
  const liveOf = ({ name }: ConnectionPlan) => server.connections.find((live) => live.name === name);
  const unwanted = server.connections.filter((live) => !plan.connections.some(({ name }) => name === live.name));
  // A source's first position never takes the replica back in a domain that it already follows.
  const starts = plan.connections.map((wanted) => parsePosition(liveOf(wanted) ? "" : (wanted.gtid ?? "")));
  const position = overlay(...starts, server.applied);
  return [
    ...unwanted.flatMap(({ name }) => dropConnection(name)),
    ...(position.length > server.applied.length ? [`SET GLOBAL gtid_slave_pos=${sqlPosition(position)}`] : []),
    ...Object.entries(sharedSettings(plan)).map(([name, value]) => `SET GLOBAL ${name}=${value}`),
    ...plan.connections.flatMap((wanted) => [
      ...configure(wanted, passwords[wanted.name] ?? "", liveOf(wanted)),
      `SET GLOBAL slave_parallel_mode=${sqlString(plan.parallel.mode)}`,
    ]),
  ];
}

/**
 * Makes a stopped connection apply its relay logs at once, without its source. In GTID mode the server would discard
 * them when it starts or changes, to fetch them again: a delayed replica would lose its whole delay.
 */
export function applyRelayLogs({ name, relay }: ConnectionFacts): string[] {
  const change = changeSource(name, {
    MASTER_USE_GTID: "no",
    DO_DOMAIN_IDS: "()",
    IGNORE_DOMAIN_IDS: "()",
    MASTER_DELAY: 0,
    RELAY_LOG_FILE: sqlString(relay.file),
    RELAY_LOG_POS: relay.position,
  });
  return [change, `START SLAVE ${sqlString(name)} SQL_THREAD`];
}
