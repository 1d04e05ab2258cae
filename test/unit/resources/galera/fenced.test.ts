// How the operations treat a node that missed a promotion, on scripted hosts.
import { fixDrift } from "../../../../components/operations/drift/drift";
import { keepOut } from "../../../../components/operations/promotion/keep-out";
import { recover } from "../../../../components/operations/recovery/recover";
import { readmit } from "../../../../components/resources/galera/exclusions";
import { observeCluster } from "../../../../components/resources/galera/facts";
import { UUID } from "../../../support/answers";
import { Hosts } from "../../../support/hosts";

const DB3_EXCLUDED = `192.0.2.13 ${UUID}:42`;

/** db1 and db2 run, and db3 is stopped and has no fence. */
function withDb3Stopped(fenced, ofNodes = {}) {
  const hosts = new Hosts({ fenced, readOnly: fenced, ...ofNodes });
  Object.assign(hosts.host("db3"), { running: false, fenced: false });
  return hosts;
}

const observe = ({ context, targets }) => observeCluster(context.ssh, targets.nodes);

describe.each([
  ["drift --fix", ({ context, targets }) => fixDrift(context, { ...targets, version: "11.8" })],
  [
    "recover --discard",
    ({ context, targets }) => recover(context, { ...targets, without: [], discard: ["db3"], dryRun: false }),
  ],
])("%s", (_, operation) => {
  test("fences a node before it joins a fenced cluster", async () => {
    const hosts = withDb3Stopped(true);
    // With a promoted replica, even a moment in which db3 is writable counts as harm.
    hosts.replica.readOnly = false;
    await hosts.finish(operation);
    expect(hosts.host("db3")).toMatchObject({ running: true, fenced: true, readOnly: true });
  });

  test("leaves it writable in any other", async () => {
    const hosts = withDb3Stopped(false);
    await hosts.finish(operation);
    expect(hosts.host("db3")).toMatchObject({ running: true, fenced: false, readOnly: false });
  });
});

test("a node is fenced before a fenced cluster stops blocking it", async () => {
  const hosts = withDb3Stopped(true, { exclusions: DB3_EXCLUDED });
  const facts = await observe(hosts);
  await hosts.finish(({ context }) => readmit(context, facts[2]!, facts, []));
  expect(hosts.calls.slice(facts.length, facts.length + 3)).toEqual([
    "db3 position",
    "db3 fence",
    "db1 set_exclusions",
  ]);
});

describe("a promotion without db3", () => {
  async function promote(prepare: (hosts) => unknown = () => undefined) {
    const hosts = withDb3Stopped(true, { arbitrators: ["vote"] });
    hosts.host("db3").unreachable = true;
    const facts = await observe(hosts);
    prepare(hosts);
    const keptOut = await hosts.finish(({ context, targets }) => keepOut(context, facts, targets.arbitrators));
    const blocking = hosts.all.filter(({ exclusions }) => exclusions).map(({ name, exclusions }) => [name, exclusions]);
    return { keptOut, blocked: Object.fromEntries(blocking), said: hosts.said };
  }

  test("has the other nodes and the arbitrator keep it out, from the cluster's last position", async () => {
    expect(await promote()).toEqual({
      keptOut: ["db3"],
      blocked: { db1: DB3_EXCLUDED, db2: DB3_EXCLUDED, vote: DB3_EXCLUDED },
      said: [],
    });
  });

  test("goes on past a host that cannot be told, and does not claim that db3 stays out", async () => {
    expect(await promote((hosts) => hosts.fail(/^vote/, "unreachable"))).toMatchObject({
      keptOut: [],
      said: [expect.stringContaining("no route")],
    });
  });

  test("does not cut it off while it is a member", async () => {
    expect(await promote((hosts) => (hosts.host("db3").running = true))).toEqual({
      keptOut: [],
      blocked: {},
      said: [],
    });
  });

  test("leaves a stopped cluster to a recovery", async () => {
    const stopAll = ({ nodes }) => nodes.forEach((node) => (node.running = false));
    expect(await promote(stopAll)).toEqual({ keptOut: [], blocked: {}, said: [] });
  });
});
