// Whole restores of a cluster on scripted hosts.
import { restoreCluster } from "../../../../components/operations/restore/cluster";
import { planRestore } from "../../../../components/operations/restore/plan";
import { parsePoint } from "../../../../components/operations/restore/point";
import { run as up } from "../../../../components/resources/galera/converge";
import { Hosts, sweep, useFakeWaits } from "../../../support/hosts";
import { EMPTY } from "../../../support/hosts/node";
import { backupAt, catalogueOf, logOf } from "./catalogue";

useFakeWaits();

const NODES = ["db1", "db2", "db3"];
const NO_ROOM = { free: 50 };
const catalogue = catalogueOf([backupAt(20)], [logOf(20, 42)]);

/** The archive ends where the cluster is, at transaction 42. */
const restore =
  ({ until = "latest", keepOld = true } = {}) =>
  ({ context, targets, replica: { target: host } }) => {
    const source = { plan: planRestore(catalogue, { point: parsePoint({ until }) }), host, catalogues: [catalogue] };
    const scratch = { host, token: "t", version: "11.8.9", backup: source.plan.backup.id, gtid: "1-1-42" };
    return restoreCluster(context, { ...targets, archivists: [host], gtidDomainId: 1 }, source, scratch, keepOld);
  };

const pulumiUp = ({ context, targets }) =>
  up({ ...targets, version: "11.8", accounts: { databases: [], accounts: [] }, away: [] }, context);

const cluster = (ofNodes = {}) => new Hosts({ arbitrators: ["vote"], ...ofNodes });
const oldCopies = ({ nodes }) => nodes.flatMap(({ data, aside }) => [data, ...aside]).filter((d) => d?.name === "old");

function expectRestored(hosts) {
  expect(hosts.writable).toEqual(NODES);
  const data = { name: "restored", hasAccounts: true };
  expect(hosts.nodes).toMatchObject(NODES.map(() => ({ data, fenced: false, received: undefined, exclusions: "" })));
  expect(hosts.nodes[0].data.position).toBeGreaterThanOrEqual(1e9);
  expect(hosts.host("vote").running).toBe(true);
}

function expectAsBefore(hosts) {
  expect(hosts.writable).toEqual(NODES);
  expect(hosts.nodes).toMatchObject(NODES.map(() => ({ data: { name: "old" }, fenced: false, scheduler: "ON" })));
}

test("every node gets the restored data, from one bootstrap, and keeps the old", async () => {
  const hosts = cluster({ exclusions: "192.0.2.13 gone" });
  const { aside } = await hosts.finish(restore());
  expectRestored(hosts);
  expect([hosts.ran("bootstrap"), Object.keys(aside), oldCopies(hosts).length]).toEqual([["db1"], NODES, 3]);
});

test("the old cluster serves until the data has arrived, and its last writes are archived before it is cleared", async () => {
  const hosts = cluster();
  const seen = {};
  hosts.before(/ receive$/, () => (seen.writable = hosts.writable));
  hosts.before(/run_program/, () => (seen.archived = [hosts.serving.length, hosts.ran("clear_data")]));
  await hosts.finish(restore());
  expect(seen).toEqual({ writable: NODES, archived: [0, []] });
});

test("clients write only once the new history and the accounts are there, and before the other nodes join", async () => {
  const hosts = cluster();
  const seen = {};
  hosts.before(/ unfence$/, (node) => (seen.opening = [hosts.writable, node.data.position, node.data.hasAccounts]));
  hosts.before(/start_known/, () => (seen.joining = hosts.writable));
  await hosts.finish(restore());
  expect(seen).toEqual({ opening: [[], 1e9 + 1, true], joining: ["db1"] });
});

test.each([/ receive$/, / fence$/])("a write that comes as late as %s takes the restore back", async (call) => {
  const hosts = cluster();
  hosts.before(call, (node) => node.data.position++);
  expect((await hosts.attempt(restore())).error).toMatch(/lack transaction 43[^]*\nNo data was changed.$/);
  expectAsBefore(hosts);
  expect([hosts.host("db1").received, hosts.host("vote").running]).toEqual([undefined, true]);
});

test("taking it back leaves the fence of a promotion", async () => {
  const hosts = cluster({ fenced: true, readOnly: true });
  hosts.fail(/vote stop/);
  expect((await hosts.attempt(restore())).error).toContain("No data was changed.");
  expect(hosts.writable).toEqual([]);
});

test("a promoted replica that takes writes is checked for again under the lock", async () => {
  const hosts = cluster({ fenced: true, readOnly: true });
  Object.assign(hosts.replica, { promoted: "writable", readOnly: false });
  expect((await hosts.attempt(restore())).error).toContain("r1 is promoted and takes writes");
  expect(oldCopies(hosts)).toHaveLength(3);
});

describe("without room for both", () => {
  test("the old data is erased only with --discard-old", async () => {
    const hosts = cluster(NO_ROOM);
    expect((await hosts.attempt(restore())).error).toContain("pass --discard-old. Nothing was changed.");
    expectAsBefore(hosts);
    expect(await hosts.finish(restore({ keepOld: false }))).toMatchObject({ aside: {} });
    expectRestored(hosts);
  });

  test("one node that has room keeps the old data, and receives the restored", async () => {
    const hosts = cluster(NO_ROOM);
    hosts.host("db2").free = 1000;
    expect(Object.keys((await hosts.finish(restore())).aside)).toEqual(["db2"]);
    expect([hosts.ran("receive"), oldCopies(hosts).length]).toEqual([["db2"], 1]);
  });

  test("the room on an empty node does not count, since it has no old data to keep", async () => {
    const hosts = cluster(NO_ROOM);
    Object.assign(hosts.host("db3"), EMPTY);
    expect((await hosts.attempt(restore())).error).toContain("--discard-old");
    expect(oldCopies(hosts)).toHaveLength(2);
  });
});

/** Does what the error says, as a user would, and expects that to finish the restore. */
const followAdvice = (choices) => async (hosts, outcome) => {
  const { error = "" } = outcome;
  const { keepOld = true, until = "latest" } = choices;
  if (error.includes("The restore is not complete")) {
    const isOpen = error.includes("pulumi up") && hosts.writable.length > 0;
    if (!isOpen) expect(error).toMatch(/run the restore again/i);
    await hosts.finish(isOpen ? pulumiUp : restore({ keepOld, until: /--until ([\d-]+)/.exec(error)?.[1] ?? until }));
  } else if (error) {
    if (!error.includes("If the cluster is read-only")) expectAsBefore(hosts);
    if (!hosts.host("vote").running) expect(error).toMatch(/arbitrator.*--fix/);
    if (hosts.host("db1").received && hosts.calls.at(-1) !== "db1 receive")
      expect(hosts.ran("drop_received")).toEqual(["db1"]);
    expect(oldCopies(hosts)).toHaveLength(3);
    return;
  }
  expectRestored(hosts);
  if (keepOld) expect(oldCopies(hosts).length).toBeGreaterThan(0);
  // "Latest" promises that the archive has all that the old cluster committed.
  if (until === "latest") for (const { position } of oldCopies(hosts)) expect(position).toBe(42);
};

describe.each([
  ["to the latest point", {}, {}],
  ["to an earlier point, with room on one node only", { until: "1-1-30" }, NO_ROOM],
  ["with --discard-old and no room", { keepOld: false }, NO_ROOM],
])("a fault in a restore %s", (_, choices, ofNodes) => {
  const makeHosts = () => {
    const hosts = cluster(ofNodes);
    if (choices.keepOld !== false) hosts.host("db1").free = 150;
    // From here on, a node that is still writable takes writes that no check will see.
    hosts.before(/fence_and_stop/, () => (hosts.clientsWrite = true));
    return hosts;
  };
  sweep(makeHosts, restore(choices), followAdvice(choices));
});
