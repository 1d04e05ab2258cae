import { InputError } from "../../core/errors";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { whyNoServer } from "../../resources/replica/assess";
import { converge } from "../../resources/replica/converge";
import { Replica } from "../../resources/replica/replica";
import { stageScript } from "../../resources/replica/scripts";
import { imageName } from "../../spec/replicas";

/**
 * Moves a running replica to another image: a clean shutdown and, for a newer series, mariadb-upgrade. It refuses an
 * older series, or a configuration that the image does not accept, before it touches the server.
 */
export async function upgradeReplica(context: Context, target: Target, image: string): Promise<void> {
  const [issue] = imageName.safeParse(image).error?.issues ?? [];
  if (issue) throw InputError.at(`replicas.${target.name}.image`, issue.message);
  const replica = new Replica(context, target);
  await replica.locked(async () => {
    const facts = await replica.observe();
    if (facts.data !== "seeded") throw replica.error(whyNoServer(facts));
    if (facts.promoted) throw replica.error("it has been promoted. Go back to a cluster before you upgrade.");
    replica.say(`checking ${image}`);
    await replica.run(stageScript.stage_image({ NEW_IMAGE: image }));
    await converge(replica, []);
  });
}
