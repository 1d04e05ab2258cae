// Whether the nodes refuse SQL that Galera would not replicate, such as rows of MyISAM tables.
import { OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import { optionValues } from "../../mariadb/settings/change";
import type { LocalWrites } from "../../spec/cluster";
import { listLocalTables, localTablesAdvice } from "../health/local-tables";
import { isServing, type NodeFacts } from "./facts";
import { nodeControl } from "./scripts";

/** STRICT_REPLICATION would refuse such tables at their creation, but also temporary tables and the time zone loader. */
const GUARD = "DISALLOW_LOCAL_GTID";

/** The `wsrep_mode` of a node that runs with this option file. */
export function wsrepMode(config: string, refuses: boolean): string[] {
  const own = optionValues(config).get("wsrep_mode")?.toUpperCase().split(",").filter(Boolean) ?? [];
  return [...new Set([...own, ...(refuses ? [GUARD] : [])])].sort();
}

/** Unless the stack says, a new cluster refuses, and one that exists goes on as it is: its clients may rely on that. */
export function wantsRefusal(wanted: LocalWrites | undefined, nodes: NodeFacts[]): boolean {
  if (wanted) return wanted === "refuse";
  return nodes.some((node) => node.refusesLocalWrites) || nodes.every((node) => !node.hasData);
}

/** Throws if refusing would stop the writes to tables that clients can write to now. */
export async function checkRefusable({ ssh }: Context, nodes: NodeFacts[]): Promise<void> {
  const serving = nodes.filter(isServing);
  if (serving.some((node) => node.refusesLocalWrites)) return;
  const tables = (await Promise.all(serving.map(({ target }) => listLocalTables(ssh, target)))).flat();
  if (tables.length > 0)
    throw new OperationError(`cluster.localWrites cannot be refuse yet. ${localTablesAdvice(tables)}`);
}

/** Sets the nodes' mark, which counts at each start, and the running servers' mode. */
export async function setLocalWrites(context: Context, nodes: NodeFacts[], refuses: boolean): Promise<void> {
  const set = async (node: NodeFacts) => {
    const mode = wsrepMode(node.config.active, refuses).join();
    const statements = node.mode && [...node.mode].sort().join() !== mode ? `SET GLOBAL wsrep_mode = '${mode}'` : "";
    if (statements || node.refusesLocalWrites !== refuses)
      await context.ssh.run(node.target, nodeControl.set_local_writes({ REFUSES: refuses, STATEMENTS: statements }));
  };
  await Promise.all(nodes.map(set));
}
