import type { NodeFacts } from "../../../../components/resources/galera/facts";
import { UUID } from "../../../support/answers";

export { UUID };
export const OTHER_UUID = "77aa2a9e-0b7d-11f1-8a3c-4e2f6d9b1c71";
export const CONFIG = "[mariadbd]\nwsrep_cluster_name = shop\nserver_id = 1\nwsrep_gtid_domain_id = 1\n";

export const target = (n: number) => ({
  name: `db${n}`,
  address: `192.0.2.1${n}`,
  host: `192.0.2.1${n}`,
  port: 22,
  user: "root",
  hostKey: "",
});

/** A Synced member of a cluster of three, unless `changes` say otherwise. */
export function node(n: number, changes: Partial<NodeFacts> = {}): NodeFacts {
  return {
    name: `db${n}`,
    target: target(n),
    state: "Synced",
    hasData: true,
    isNew: false,
    writer: false,
    fenced: false,
    refusesLocalWrites: true,
    mode: ["DISALLOW_LOCAL_GTID"],
    full: [],
    verdict: { name: "ready", seconds: 60 },
    missedUp: false,
    position: { uuid: UUID, seqno: 10 },
    clusterSize: 3,
    members: [1, 2, 3].map(target),
    exclusions: [],
    config: { active: CONFIG, next: CONFIG, good: CONFIG },
    ...changes,
  };
}

export const EMPTY = {
  state: "Stopped",
  hasData: false,
  position: undefined,
  members: [],
  config: { active: "", next: CONFIG, good: "" },
};
