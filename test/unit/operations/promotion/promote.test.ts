// Whole promotions on scripted hosts, while clients write.
import { liftFence } from "../../../../components/operations/promotion/lift-fence";
import { promoteReplica } from "../../../../components/operations/promotion/promote";
import { Replica } from "../../../../components/resources/replica/replica";
import { Hosts, sweep, useFakeWaits } from "../../../support/hosts";
import { stop } from "../../../support/hosts/node";

useFakeWaits();

const NODES = ["db1", "db2", "db3"];

const promote =
  (choices = {}) =>
  ({ context, targets, replica }) =>
    promoteReplica(new Replica(context, replica.target), {
      ...{ ...targets, otherReplicas: [], without: [], timeoutSeconds: 60 },
      ...choices,
    });

const unfence = ({ context, targets }) =>
  liftFence(context, { ...targets, without: [], runsEvents: true, discard: false });

function busyHosts(ofReplica = {}, ofNodes = {}) {
  const hosts = Object.assign(new Hosts(ofNodes), { clientsWrite: true });
  Object.assign(hosts.replica, ofReplica);
  return hosts;
}

const delayed = () => busyHosts({ delay: 3600, plannedDelay: 3600 });
const lacking = ({ replica, nodes }) => nodes[0].data.position - replica.applied;

function expectPromoted(hosts) {
  expect(hosts.writable).toEqual(["r1"]);
  expect(hosts.nodes.filter(({ fenced, unreachable }) => !fenced && !unreachable)).toEqual([]);
  const state = { promoted: "writable-with-events", scheduler: "ON", connected: false, paused: null };
  expect(hosts.replica).toMatchObject(state);
}

function expectAsBefore(hosts) {
  expect(hosts.writable).toEqual(NODES);
  expect(hosts.nodes).toMatchObject(NODES.map(() => ({ fenced: false, scheduler: "ON" })));
  const following = { receiving: true, applying: true, delay: hosts.replica.plannedDelay };
  expect(hosts.replica).toMatchObject({ promoted: null, paused: null, ...following });
}

describe("with a serving cluster", () => {
  test("the replica takes over with every transaction, and with the events that ran", async () => {
    const hosts = delayed();
    const promotion = await hosts.finish(promote());
    expectPromoted(hosts);
    expect(lacking(hosts)).toBe(0);
    expect(promotion).toMatchObject({ loss: "none", fenced: NODES, position: `1-1-${hosts.replica.applied}` });
    expect(hosts.replica.enabledEvents).toEqual(["nightly"]);
  });

  test("it catches up before the cluster's writes stop, and is marked before it drops its source", async () => {
    const hosts = delayed();
    const seen = {};
    hosts.before(/ fence$/, () => (seen.applied = hosts.replica.applied));
    hosts.before(/RESET SLAVE/, () => (seen.mark = hosts.replica.promoted));
    await hosts.finish(promote());
    expect(seen.applied).toBeGreaterThan(42);
    expect(seen.mark).toBe("frozen");
  });

  test("a transaction that commits after the fence is waited for", async () => {
    const hosts = busyHosts();
    hosts.before(/ fence$/, () => hosts.before(/GTID_WAIT/, () => hosts.nodes[0].data.position++));
    expect(await hosts.finish(promote())).toMatchObject({ loss: "none" });
    expect(lacking(hosts)).toBe(0);
  });

  test("another operation's lock stops it before it changes anything", async () => {
    const hosts = busyHosts();
    hosts.host("db2").locked = true;
    expect((await hosts.attempt(promote())).error).toContain("another operation");
    expectAsBefore(hosts);
  });

  test("--as-is applies nothing more, and names what is lost", async () => {
    const hosts = busyHosts({ paused: "stop", receiving: false, applying: false });
    const { loss, lost } = await hosts.finish(promote({ asIs: true }));
    expectPromoted(hosts);
    expect([hosts.replica.applied, loss]).toEqual([30, "some"]);
    expect(lost).toEqual([expect.stringContaining(`(31 to ${hosts.nodes[0].data.position})`)]);
  });
});

describe("it is taken back", () => {
  const takenBack = async (hosts, why, choices = {}) => {
    const { error } = await hosts.attempt(promote(choices));
    expect(error).toContain(why);
    expect(error).toContain("r1 was not promoted. The cluster is as it was before.");
  };

  test("if the replica breaks after the fence", async () => {
    const hosts = delayed();
    hosts.before(/ fence$/, () => (hosts.replica.applyError = 1062));
    await takenBack(hosts, "error 1062");
    expectAsBefore(hosts);
  });

  test("if an account writes through the fence", async () => {
    const hosts = delayed();
    const write = () => hosts.before(/GTID_WAIT/, () => (hosts.nodes[0].data.position++, write()));
    write();
    await takenBack(hosts, "READ_ONLY ADMIN is still writing");
    expectAsBefore(hosts);
  });

  test("if the history forks just before the fence", async () => {
    const hosts = busyHosts();
    hosts.before(/ fence$/, (node) => (node.forks = ["a1 1-1-35 refused"]));
    await takenBack(hosts, "it has diverged");
    expectAsBefore(hosts);
  });

  test("without lifting an earlier fence, or starting a replica that was stopped on purpose", async () => {
    const hosts = busyHosts({ paused: "stop", receiving: false, applying: false }, { fenced: true, readOnly: true });
    hosts.fail(/GTID_WAIT/);
    await takenBack(hosts, "run_sql failed", { resume: true });
    expect(hosts.writable).toEqual([]);
    expect(hosts.replica).toMatchObject({ paused: "stop", receiving: false, applying: false });
  });
});

function withoutDb3() {
  const hosts = busyHosts({}, { arbitrators: ["vote"] });
  stop(hosts.host("db3"), {}, hosts);
  hosts.host("db3").unreachable = true;
  return hosts;
}

test("a node that is off needs --without, and is then kept out", async () => {
  const hosts = withoutDb3();
  expect((await hosts.attempt(promote())).error).toContain("add --without db3");
  expect(hosts.writable).toEqual(["db1", "db2"]);
  expect(await hosts.finish(promote({ without: ["db3"] }))).toMatchObject({ loss: "none", keptOut: ["db3"] });
  expectPromoted(hosts);
  for (const name of ["db1", "db2", "vote"]) expect(hosts.host(name).exclusions).toContain("192.0.2.13");
});

const clusterDown = (delay = 3600) => busyHosts({ delay, plannedDelay: delay }, { running: false, writer: false });

test.each([0, 3600])("with the cluster down, all relay logs are applied (delay %d)", async (delay) => {
  const hosts = clusterDown(delay);
  expect((await hosts.attempt(promote())).error).toContain("add --accept-loss");
  const promotion = await hosts.finish(promote({ acceptLoss: true }));
  expectPromoted(hosts);
  expect(promotion).toMatchObject({ loss: "unknown", position: "1-1-40" });
  expect([promotion.dormantEvents.length, hosts.replica.enabledEvents]).toEqual([2, []]);
});

describe("a fault in a promotion", () => {
  sweep(delayed, promote(), async (hosts, { error }) => {
    const isUntouched = hosts.ran("run_sql").length === 0;
    if (error && (isUntouched || error.includes("as it was before"))) expectAsBefore(hosts);
    else if (error) {
      expect(error).toContain("read-only");
      // A replica that no longer follows as planned needs more than the end of the fence.
      if (error.includes("replica unfence")) expect(error).toContain("replica start");
      if (/Nothing was promoted|was not promoted/.test(error)) expect(hosts.replica.promoted).toBeNull();
    }
    if (error) await hosts.finish(promote());
    expectPromoted(hosts);
    expect([lacking(hosts), hosts.replica.enabledEvents]).toEqual([0, ["nightly"]]);
  });

  test("that comes after the catching up can be given up", async () => {
    const hosts = busyHosts();
    hosts.fail(/STOP ALL SLAVES/);
    expect((await hosts.attempt(promote())).error).toContain("give up with `galerakit replica unfence`");
    await hosts.finish(unfence);
    expect(hosts.writable).toEqual(NODES);
  });

  describe("with --accept-loss", () => {
    sweep(busyHosts, promote({ acceptLoss: true }), async (hosts, { result, error }) => {
      if (error && hosts.writable.join() !== NODES.join()) expect(error).toContain("read-only");
      const { loss } = result ?? (await hosts.finish(promote({ acceptLoss: true })));
      expectPromoted(hosts);
      expect(loss).toBe(lacking(hosts) > 0 ? "some" : "none");
    });
  });

  describe("with the cluster down", () => {
    sweep(clusterDown, promote({ acceptLoss: true }), async (hosts, { error }) => {
      if (error && hosts.nodes.some(({ fenced }) => fenced)) expect(error).toContain("read-only");
      if (error) await hosts.finish(promote({ acceptLoss: true }));
      expectPromoted(hosts);
      expect(hosts.replica.applied).toBe(40);
    });
  });
});
