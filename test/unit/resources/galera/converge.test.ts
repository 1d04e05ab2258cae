// The cluster's part of `pulumi up`, on scripted hosts.
import { run } from "../../../../components/resources/galera/converge";
import { UUID } from "../../../support/answers";
import { Hosts, sweep, useFakeWaits } from "../../../support/hosts";
import { CONFIG, EMPTY, settingsIn, stop } from "../../../support/hosts/node";

useFakeWaits();

const NODES = ["db1", "db2", "db3"];
const LIVE = CONFIG.replace("100", "200");
const RESTART = CONFIG.replace("16777216", "33554432");

const up =
  ({ firstRun = false, away = [] as string[] } = {}) =>
  ({ context, targets }) =>
    run({ ...targets, version: "11.8", accounts: { databases: [], accounts: [] }, away }, { ...context, firstRun });

const runningWith = (config) => ({ running: true, config, goodConfig: config, settings: settingsIn(config) });

function expectAllRunWith(config, hosts) {
  expect(hosts.nodes).toMatchObject(NODES.map(() => runningWith(config)));
}

function emptyHosts() {
  const hosts = new Hosts({ arbitrators: ["vote"], ...EMPTY });
  hosts.host("vote").running = false;
  return hosts;
}

function withStopped(names, ofNodes = {}) {
  const hosts = new Hosts(ofNodes);
  for (const name of names) stop(hosts.host(name), {}, hosts);
  return hosts;
}

describe("a new cluster", () => {
  function expectComplete(hosts) {
    expectAllRunWith(CONFIG, hosts);
    expect(new Set(hosts.nodes.map(({ data }) => data)).size).toBe(1);
    const node = { isNew: false, refusesLocalWrites: true, members: NODES, data: { hasAccounts: true } };
    expect(hosts.nodes).toMatchObject(NODES.map(() => node));
    expect([hosts.writable, hosts.host("vote").running]).toEqual([NODES, true]);
  }

  test("is bootstrapped on one node, and gets accounts only when its files count as data", async () => {
    const hosts = emptyHosts();
    let settled;
    hosts.before(/ change$/, () => (settled = hosts.ran("settle")));
    expect(await hosts.finish(up({ firstRun: true }))).toBe(UUID);
    expectComplete(hosts);
    expect([new Set(hosts.ran("bootstrap")), settled]).toEqual([new Set(["db1"]), NODES]);
  });

  test("fails if clients cannot use it", async () => {
    const hosts = emptyHosts();
    hosts.host("db2").cannotServeWith = "100";
    expect((await hosts.attempt(up({ firstRun: true }))).error).toContain("db2: clients cannot use it");
  });

  test.each([
    ["a stack that has had one", EMPTY, false, "This stack has had a cluster"],
    ["stopped nodes that hold data", { running: false }, true, "galerakit recover"],
  ])("is not made for %s", async (_, ofNodes, firstRun, advice) => {
    const hosts = new Hosts(ofNodes);
    expect((await hosts.attempt(up({ firstRun }))).error).toContain(advice);
    expect([hosts.ran("initialise"), hosts.serving]).toEqual([[], []]);
  });

  test("is not made a second time in one run", async () => {
    const hosts = emptyHosts();
    hosts.before(/receive_first_state/, () => hosts.before(/ observe$/, () => stop(hosts.host("db1"), {}, hosts)));
    expect((await hosts.attempt(up({ firstRun: true }))).error).toContain("hold no data");
    expect(hosts.ran("initialise")).toEqual(["db1"]);
  });

  sweep(emptyHosts, up({ firstRun: true }), async (hosts, { error }) => {
    const hadAccounts = hosts.nodes.some(({ data }) => data?.hasAccounts);
    if (hadAccounts) expect(hosts.nodes.filter(({ isNew }) => isNew)).toEqual([]);
    if (error) await hosts.finish(up({ firstRun: true }));
    expectComplete(hosts);
  });
});

describe("new settings", () => {
  test("that need a restart go to one node at a time, and to the writer last", async () => {
    const hosts = new Hosts({ nextConfig: RESTART });
    await hosts.finish(up());
    expectAllRunWith(RESTART, hosts);
    expect([hosts.ran("start_next"), hosts.fewestServing]).toEqual([["db2", "db3", "db1"], 2]);
  });

  test("restart no node before the arbitrator votes", async () => {
    const hosts = new Hosts({ nextConfig: RESTART, arbitrators: ["vote"] });
    hosts.host("vote").running = false;
    let votes;
    hosts.before(/start_next/, () => (votes = hosts.host("vote").running));
    await hosts.finish(up());
    expect(votes).toBe(true);
  });

  test("restart only a node that does not take them live", async () => {
    const hosts = new Hosts({ nextConfig: LIVE });
    hosts.host("db3").refusesLive = true;
    await hosts.finish(up());
    expectAllRunWith(LIVE, hosts);
    expect(hosts.ran("start_next")).toEqual(["db3"]);
  });

  test.each([
    ["keep the server from starting", { nextConfig: RESTART, cannotStartWith: "33554432" }, "did not start", ["db2"]],
    ["lock clients out after a restart", { nextConfig: RESTART, cannotServeWith: "33554432" }, "clients", ["db2"]],
    ["lock clients out when set live", { nextConfig: LIVE, cannotServeWith: "200" }, "clients cannot use it", []],
  ])("that %s are taken back on the first node", async (_, ofNodes, why, restarted) => {
    const hosts = new Hosts(ofNodes);
    const { error } = await hosts.attempt(up());
    expect(error).toMatch(new RegExp(`^db2: .*${why}.*\ndb2 runs with its last good settings again`));
    expectAllRunWith(CONFIG, hosts);
    expect(hosts.ran("start_known")).toEqual(restarted);
  });

  test("are taken back by a restart if that fails live", async () => {
    const hosts = new Hosts({ nextConfig: LIVE, cannotServeWith: "200" });
    hosts.before(/undo_live/, (node) => (node.refusesLive = true));
    expect((await hosts.attempt(up())).error).toContain("db2 runs with its last good settings again");
    expectAllRunWith(CONFIG, hosts);
  });

  test("stop at a node that does not start with the old ones either, and say so", async () => {
    const hosts = new Hosts({ nextConfig: RESTART, cannotStartWith: "100" });
    expect((await hosts.attempt(up())).error).toContain("did not start with its last good settings either");
    expect(hosts.writable).toEqual(["db1", "db3"]);
  });

  test("wait while a node is away, but its accounts do not", async () => {
    const hosts = withStopped(["db3"], { nextConfig: RESTART });
    hosts.host("db3").unreachable = true;
    hosts.host("db1").data.hasAccounts = false;
    expect((await hosts.attempt(up({ away: ["db3"] }))).error).toContain("while db3 is down");
    expect([hosts.ran("start_next"), hosts.ran("change"), hosts.ran("change_deferred")]).toEqual([
      [],
      ["db1"],
      ["db2"],
    ]);
  });

  describe.each([
    ["live", LIVE],
    ["by a restart", RESTART],
  ])("with a fault, %s", (_, nextConfig) => {
    sweep(
      () => new Hosts({ nextConfig }),
      up(),
      async (hosts, { error }) => {
        const [, name] = /(\w+) runs with its last good settings again/.exec(error ?? "") ?? [];
        if (name) expect(hosts.host(name)).toMatchObject(runningWith(CONFIG));
        if (error) await hosts.finish(up());
        expectAllRunWith(nextConfig, hosts);
        expect(hosts.fewestServing).toBeGreaterThanOrEqual(2);
      },
    );
  });
});

describe("stopped nodes", () => {
  test("join one at a time, before any running node restarts", async () => {
    const hosts = withStopped(["db2", "db3"], { nextConfig: RESTART });
    await hosts.finish(up());
    expectAllRunWith(RESTART, hosts);
    expect([hosts.ran("start_next"), hosts.fewestServing]).toEqual([["db2", "db3", "db1"], 1]);
  });

  test("a new one that clients cannot use is stopped, so that it cannot get the endpoint", async () => {
    const hosts = new Hosts();
    Object.assign(hosts.host("db3"), EMPTY, { cannotServeWith: "100" });
    expect((await hosts.attempt(up())).error).toContain("db3: clients cannot use it");
    expect(hosts.writable).toEqual(["db1", "db2"]);
  });

  test("one that keeps falling out ends the run", async () => {
    const hosts = withStopped(["db3"]);
    const crash = () => hosts.before(/keep_config/, (node) => (stop(node, {}, hosts), crash()));
    crash();
    expect((await hosts.attempt(up())).error).toContain("The nodes keep changing state");
  });

  /** r1 was promoted at transaction 42, while db3 was off. */
  function afterPromotion() {
    const hosts = withStopped(["db3"], { fenced: true, readOnly: true, exclusions: `192.0.2.13 ${UUID}:42` });
    Object.assign(hosts.host("db3"), { fenced: false, exclusions: "" });
    Object.assign(hosts.replica, { promoted: "writable", readOnly: false });
    hosts.host("db1").data.hasAccounts = false;
    return hosts;
  }

  test("one that is ahead of the cluster stays out, with its data", async () => {
    const hosts = afterPromotion();
    hosts.host("db3").data.position = 43;
    expect((await hosts.attempt(up())).error).toContain("it may hold rows that the cluster lacks");
    expect(hosts.host("db3")).toMatchObject({ running: false, data: { position: 43 } });
  });

  function expectFencedAndWhole(hosts) {
    expectAllRunWith(CONFIG, hosts);
    expect([hosts.writable, hosts.host("db3").data.position]).toEqual([["r1"], 42]);
  }

  test("one that missed a promotion joins read-only, and no accounts are written", async () => {
    const hosts = afterPromotion();
    for (const node of hosts.nodes) node.exclusions = "";
    await hosts.finish(up());
    expectFencedAndWhole(hosts);
  });

  describe("so does one that was kept out, with a fault", () => {
    sweep(afterPromotion, up(), async (hosts, { error }) => {
      if (error) await hosts.finish(up());
      expectFencedAndWhole(hosts);
    });
  });
});

test("it waits for another operation to end, and looks at the nodes only then", async () => {
  const hosts = new Hosts();
  hosts.host("db2").locked = true;
  let callsMeanwhile;
  setTimeout(() => {
    callsMeanwhile = new Set(hosts.calls);
    hosts.host("db2").locked = false;
  }, 5000);
  await hosts.finish(up());
  expect(callsMeanwhile).toEqual(new Set(["db1 hold", "db2 hold"]));
});
