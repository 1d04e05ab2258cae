// The order in which an upgrade works, with what the hosts print scripted.
import { upgradeEnvironment } from "../../../../components/operations/upgrade/upgrade";
import { answer, STOPPED_NODE, SYNCED_NODE } from "../../../support/answers";
import { target } from "../../resources/galera/support";

/** The nodes in the order in which they are upgraded. db1 is the writer. */
async function upgraded({ stopped = "", unfinished = "", installed = "11.8.3" }) {
  const order = [];
  const output = (name, action) => {
    if (action === "upgrade_node") order.push(name);
    if (action === "probe") return { outcome: "passed" };
    if (action === "versions") return { installed, available: "11.8.9", unfinished: name === unfinished };
    return name === stopped && !order.includes(name) ? STOPPED_NODE : { ...SYNCED_NODE, writer: name === "db1" };
  };
  const run = async ({ name }, call) => answer(call, output(name, call.action));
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
