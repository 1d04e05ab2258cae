import { readFileSync } from "node:fs";
import path from "node:path";
import { unreachableNode, type NodeFacts } from "../../../../components/resources/galera/facts";
import { replicaFacts, type ConnectionFacts, type ReplicaFacts } from "../../../../components/resources/replica/facts";
import { planReplica } from "../../../../components/resources/replica/plan";
import { replicaObserver } from "../../../../components/resources/replica/scripts";
import { optionsSchema } from "../../../../components/spec/replicas";
import { answer } from "../../../support/answers";

const targetOf = (name: string) => ({
  name,
  address: "192.0.2.21",
  host: "192.0.2.21",
  port: 22,
  user: "root",
  hostKey: "",
});

/** What resources/replica/observe.sh printed on a lab host that runs MariaDB 11.8. */
export function observed(fixture: string): ReplicaFacts {
  return replicaFacts(
    targetOf("r1"),
    answer(replicaObserver.observe(), readFileSync(path.join(__dirname, "fixtures", `${fixture}.txt`), "utf8")),
  );
}

/** A healthy replica, with changes to it and to its one connection. */
export function replica(changes: Partial<ReplicaFacts> = {}, connection: Partial<ConnectionFacts> = {}): ReplicaFacts {
  const facts = observed("replicating");
  Object.assign(facts.server!.connections[0]!, connection);
  return { ...facts, ...changes };
}

export function node(name: string, changes: Partial<NodeFacts> = {}): NodeFacts {
  return { ...unreachableNode(targetOf(name), ""), state: "Synced", gtid: "1-1-100000", ...changes };
}

export function planOf(options = {}) {
  return planReplica(optionsSchema.parse(options), { endpoint: "10.77.0.9", port: 30306, tls: true }, false);
}
