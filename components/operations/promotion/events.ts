// A replica marks the events that it receives as disabled on replicas, whether or not they are enabled at the source.
import { sqlIdentifier, sqlString } from "../../host/quote";
import type { Replica } from "../../resources/replica/replica";

/** Without a definer, ALTER EVENT would hand the event to root. A role's definer has no host. */
export function enableStatement([database = "", name = "", definer = ""]: string[]): string {
  const at = definer.lastIndexOf("@");
  const account = [definer.slice(0, at), definer.slice(at + 1)].filter(Boolean).map(sqlString).join("@");
  return `ALTER DEFINER=${account} EVENT ${sqlIdentifier(database)}.${sqlIdentifier(name)} ENABLE`;
}

/**
 * Enables the events that are enabled in the cluster. If that is not known, it enables none, because one that was
 * disabled on purpose may do harm, and gives the statements for the user to choose from.
 */
export async function enableEvents(replica: Replica, enabled: string[][] | undefined): Promise<string[]> {
  const dormant = await replica.sql(
    "SELECT db, name, definer, originator FROM mysql.event WHERE status = 'SLAVESIDE_DISABLED'",
  );
  if (!enabled) return dormant.map(enableStatement);
  const wanted = dormant.filter(([database, name]) =>
    enabled.some((event) => event[0] === database && event[1] === name),
  );
  // A Galera node disables the events of other servers, so they keep their origin for the failback.
  await replica.sql(...wanted.flatMap((event) => [`SET server_id=${Number(event[3])}`, enableStatement(event)]));
  return [];
}
