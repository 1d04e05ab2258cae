// The rules that span several of a replica's keys, or several replicas.
import { problemIf, warningAt, type Problem } from "../../core/errors";
import { sortedEntries } from "../../core/maps";
import { parsePosition } from "../../mariadb/gtid";
import { isNodeDomain, replicaIds } from "../../mariadb/identity";
import type { Filters, ReplicaOptions, ReplicaSpec, SourceSpec } from "../../spec/replicas";
import type { StackSpec } from "../../spec/schema";
import { hasFilters, hasTableFilters, isPattern } from "./filters";

/** The server cuts a longer one when it reads its connections back, which shows only after a restart. */
const MOST_PASSWORD_CHARACTERS = 32;

type Connections = Pick<ReplicaOptions, "seed" | "sources" | "followCluster" | "connectionName" | "filters" | "delay">;

const within = (prefix: string, problems: Problem[]) =>
  problems.map((one) => ({ ...one, key: `${prefix}.${one.key}` }));

function checkFilters(filters: Filters): Problem[] {
  const { databases, ignoreDatabases, tables, ignoreTables, domains, ignoreDomains } = filters;
  const selects = databases.length + tables.length > 0;
  const neverApplies = "has no effect beside `databases` or `tables`, which MariaDB looks at first.";
  const twice = ignoreTables.find((table) => tables.includes(table));
  const pattern = [...databases, ...ignoreDatabases].find(isPattern);
  return [
    ...problemIf(
      domains.length && ignoreDomains.length,
      "filters.ignoreDomains",
      "cannot stand beside `domains`. Keep one of them.",
    ),
    ...problemIf(selects && ignoreDatabases.length, "filters.ignoreDatabases", `${neverApplies} Remove it.`),
    ...problemIf(
      selects && ignoreTables.some(isPattern),
      "filters.ignoreTables",
      `a pattern ${neverApplies} Name each table in full.`,
    ),
    ...problemIf(twice, "filters.ignoreTables", `${twice} is in \`tables\` too. Keep one of them.`),
    ...problemIf(pattern, "filters", `${pattern} is a pattern. Put ${pattern}.% in \`tables\` or \`ignoreTables\`.`),
  ];
}

function checkSource({ gtid, file, position, filters, tls }: SourceSpec): Problem[] {
  const domains = parsePosition(gtid ?? "").map(({ domain }) => domain);
  const byFile = file !== undefined;
  return [
    ...problemIf(
      gtid === undefined && !byFile,
      "gtid",
      "is missing. Say where to begin, with `gtid`, or with `file` and `position`.",
    ),
    ...problemIf(gtid !== undefined && byFile, "file", "cannot stand beside `gtid`. Keep one of them."),
    ...problemIf(
      byFile !== (position !== undefined),
      "position",
      "belongs with `file`. Give both, as SHOW MASTER STATUS prints them.",
    ),
    ...problemIf(
      new Set(domains).size < domains.length,
      "gtid",
      "names a domain twice. Give the source's @@gtid_binlog_pos.",
    ),
    ...problemIf(
      byFile && filters.domains.length + filters.ignoreDomains.length,
      "filters",
      "can filter domains only by `gtid`, not by `file`.",
    ),
    ...problemIf(tls.ca && !tls.enabled, "tls.ca", "has no use without TLS. Remove it, or enable TLS."),
    ...checkFilters(filters),
  ];
}

function checkSources({ sources }: Connections, clusterDomain: number | undefined): Problem[] {
  const domains = new Map(clusterDomain === undefined ? [] : [[clusterDomain, "the cluster"]]);
  const servers = new Map<string, string>();
  return sortedEntries(sources).flatMap(([name, source]) => {
    const server = `${source.host}:${source.port}`;
    const problems = [
      ...checkSource(source),
      ...problemIf(
        servers.has(server),
        "host",
        `${server} is the source ${servers.get(server)} too. Keep one of them.`,
      ),
    ];
    servers.set(server, name);
    for (const { domain } of parsePosition(source.gtid ?? "")) {
      const other = domains.get(domain) ?? name;
      const message = `${other} writes in GTID domain ${domain} too, and a replica keeps one position for each domain. Give the source another gtid_domain_id.`;
      problems.push(...problemIf(other !== name, "gtid", message));
      domains.set(domain, name);
    }
    return within(`sources.${name}`, problems);
  });
}

/** The rules of one replica, with keys relative to it. `nodes` are the names of the nodes that it may copy. */
export function checkOptions(options: Connections, nodes: string[], clusterDomain?: number): Problem[] {
  const { seed, sources, followCluster, connectionName, filters } = options;
  const hasSources = Object.keys(sources).length > 0;
  const unused = !followCluster && (options.delay > 0 || hasFilters(filters) || connectionName || seed.node);
  return [
    ...checkFilters(filters),
    ...checkSources(options, followCluster ? clusterDomain : undefined),
    ...problemIf(seed.node && seed.file, "seed.file", "cannot stand beside `seed.node`. Keep one of them."),
    ...problemIf(
      followCluster && seed.node && !nodes.includes(seed.node),
      "seed.node",
      `there is no node ${seed.node}. The nodes are ${nodes.join(", ")}.`,
    ),
    ...problemIf(
      !followCluster && !hasSources,
      "sources",
      "is empty, and the replica does not follow the cluster either. Add a source.",
    ),
    ...problemIf(
      unused,
      "followCluster",
      "is false, so `delay`, `filters`, `connectionName` and `seed.node` have no effect here. Each source has its own.",
    ),
    ...problemIf(
      connectionName && Object.hasOwn(sources, connectionName),
      "connectionName",
      `${connectionName} is the name of a source too. Rename one.`,
    ),
    ...problemIf(
      hasSources && !connectionName && hasTableFilters(filters),
      "connectionName",
      "is missing. MariaDB passes the unnamed connection's filters on to all sources, so name it, such as `cluster`.",
    ),
  ];
}

function checkIds({ cluster, replicas }: StackSpec): Problem[] {
  const owners = {
    serverId: new Map([[cluster.serverId, "the cluster"]]),
    gtidDomainId: new Map([[cluster.gtidDomainId, "the cluster"]]),
  };
  return sortedEntries(replicas).flatMap(([name, replica]) =>
    (["serverId", "gtidDomainId"] as const).flatMap((kind) => {
      const id = replicaIds(name, replica)[kind];
      const owner =
        owners[kind].get(id) ??
        (kind === "gtidDomainId" && isNodeDomain(id) ? "the nodes (1000000 to 1999999)" : undefined);
      owners[kind].set(id, name);
      return problemIf(owner, `replicas.${name}.${kind}`, `${id} is taken by ${owner}. Give this replica another.`);
    }),
  );
}

export function checkPassword(key: string, password: string): Problem[] {
  const unfit = [...password].length > MOST_PASSWORD_CHARACTERS || /\p{Cc}/u.test(password);
  const message = `a replication password holds at most ${MOST_PASSWORD_CHARACTERS} characters, on one line. Change it on the source.`;
  return problemIf(unfit, key, message);
}

function checkPasswords({ sources }: ReplicaSpec): Problem[] {
  return sortedEntries(sources).flatMap(([name, { password }]) =>
    checkPassword(`sources.${name}.password`, password.reveal() ?? ""),
  );
}

/** A filter that drops all of the cluster's writes leaves a replica that looks healthy and never changes. */
function checkCoverage(
  { followCluster, filters }: ReplicaSpec,
  { serverId, gtidDomainId }: StackSpec["cluster"],
): Problem[] {
  if (!followCluster || !hasFilters(filters)) return [];
  const { domains, ignoreDomains, ignoreServerIds } = filters;
  if (
    ignoreServerIds.includes(serverId) ||
    ignoreDomains.includes(gtidDomainId) ||
    (domains.length > 0 && !domains.includes(gtidDomainId))
  ) {
    return [
      {
        key: "filters",
        message: `leave out all of the cluster's writes, which have server ID ${serverId} and GTID domain ${gtidDomainId}.`,
      },
    ];
  }
  return [warningAt("filters", "what they leave out is missing from this replica's backups, and after a promotion.")];
}

export function checkReplicas(spec: StackSpec): Problem[] {
  const { cluster } = spec;
  const each = sortedEntries(spec.replicas).flatMap(([name, replica]) =>
    within(`replicas.${name}`, [
      ...checkOptions(replica, Object.keys(cluster.nodes), cluster.gtidDomainId),
      ...checkPasswords(replica),
      ...checkCoverage(replica, cluster),
    ]),
  );
  return [...each, ...checkIds(spec)];
}
