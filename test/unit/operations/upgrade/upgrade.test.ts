// The order in which an upgrade works, on scripted hosts.
import { upgradeEnvironment } from "../../../../components/operations/upgrade/upgrade";
import { Hosts } from "../../../support/hosts";

const stack = { spec: { cluster: { version: "11.8", packages: { source: "distribution" } } } };
const upgrade = ({ context, targets }) => upgradeEnvironment({ ...context, ...targets, replicas: [], stack }, {});

function withDb3(state) {
  const hosts = new Hosts();
  Object.assign(hosts.host("db3"), state);
  return hosts;
}

test("one node is upgraded at a time, and the writer last", async () => {
  const hosts = new Hosts();
  await hosts.finish(upgrade);
  expect([hosts.ran("upgrade_node"), hosts.fewestServing]).toEqual([["db2", "db3", "db1"], 2]);
});

test("a node that an interrupted upgrade left stopped goes first", async () => {
  const hosts = withDb3({ running: false, unfinished: true });
  await hosts.finish(upgrade);
  expect(hosts.ran("upgrade_node")).toEqual(["db3", "db2", "db1"]);
});

test("any other stopped node, and a change of series that was not confirmed, are refused", async () => {
  expect((await withDb3({ running: false }).attempt(upgrade)).error).toContain("db3 is not in sync");
  expect((await new Hosts({ installed: "10.11.9" }).attempt(upgrade)).error).toContain("--new-series");
});
