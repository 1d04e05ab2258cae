// The order in which an upgrade works, with what the hosts print scripted.
import { upgradeEnvironment } from "../../../../components/operations/upgrade/upgrade";
import { target } from "../../resources/galera/support";

const SYNCED = "wsrep_cluster_status\tPrimary\nwsrep_ready\tON\nwsrep_local_state\t4";

/** The nodes in the order in which they are upgraded. db1 is the writer. */
async function upgraded({ stopped = "", unfinished = "", installed = "11.8.3" }) {
  const order = [];
  const run = async ({ name }, { action }) => {
    if (action === "upgrade_node") order.push(name);
    if (action === "probe") return "outcome\tpassed";
    if (action === "versions")
      return `installed\t${installed}\navailable\t11.8.9${name === unfinished ? "\nunfinished\ttrue" : ""}`;
    return name === stopped && !order.includes(name) ? "unit\tdead" : `${SYNCED}\nwriter\t${name === "db1"}`;
  };
  const ssh = { run, open: async () => undefined, hold: async () => async () => undefined };
  const stack = { spec: { cluster: { version: "11.8", packages: { source: "distribution" } } } };
  const hosts = { nodes: [1, 2, 3].map(target), arbitrators: [], replicas: [] };
  await upgradeEnvironment({ ssh, say: () => undefined, stack, ...hosts }, {});
  return order;
}

test("the writer is upgraded last", async () => {
  expect(await upgraded({})).toEqual(["db2", "db3", "db1"]);
});

test("a node that an interrupted upgrade left stopped goes first", async () => {
  expect(await upgraded({ stopped: "db3", unfinished: "db3" })).toEqual(["db3", "db2", "db1"]);
});

test("any other stopped node, and a change of series that was not confirmed, are refused", async () => {
  await expect(upgraded({ stopped: "db3" })).rejects.toThrow("db3 is not in sync");
  await expect(upgraded({ installed: "10.11.9" })).rejects.toThrow("--new-series");
});
