import { furthest, type Gtid } from "../../mariadb/gtid";
import type { Replica } from "../../resources/replica/replica";
import { replicaControl } from "../../resources/replica/scripts";

/** Ends a promoted replica's writes, so that a backup of it is complete. It stays promoted, and keeps its data. */
export async function freezeReplica(replica: Replica): Promise<Gtid[]> {
  const { promoted } = await replica.observeRunning();
  if (!promoted) throw replica.error("it has not been promoted, so it is read-only already.");
  await replica.run(replicaControl.mark_promoted({ MARK: "frozen" }));
  await replica.sql("SET GLOBAL event_scheduler=OFF", "SET GLOBAL read_only=ON");
  const { applied, logged } = (await replica.observeRunning()).server;
  return furthest(applied, logged);
}
