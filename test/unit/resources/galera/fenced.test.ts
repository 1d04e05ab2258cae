// Which functions the operations run on a node that comes back, with what the hosts print scripted.
import { accountsScript } from "../../../../components/mariadb/accounts/scripts";
import { fixDrift } from "../../../../components/operations/drift/drift";
import { keepOut } from "../../../../components/operations/promotion/keep-out";
import { recover } from "../../../../components/operations/recovery/recover";
import { readmit } from "../../../../components/resources/galera/exclusions";
import { nodeObserver } from "../../../../components/resources/galera/scripts";
import { answer, STOPPED_NODE, SYNCED_NODE } from "../../../support/answers";
import { node, target, UUID } from "./support";

const nodes = [1, 2, 3].map(target);
const hosts = { nodes, arbitrators: [], replicas: [] };

/** db1 and db2 run, and db3 is stopped. Gives the actions that change db3, in order. */
async function actionsOnDb3(operation, fenced) {
  const actions = [];
  const output = (name, { script, action }) => {
    if (script === nodeObserver.file) {
      if (name !== "db3") return { ...SYNCED_NODE, fenced };
      return { ...(actions.includes("start_known") ? SYNCED_NODE : STOPPED_NODE), fenced: actions.includes("fence") };
    }
    if (script === accountsScript.file) return { wanted: '{"databases":[],"accounts":[]}', ledger: true };
    if (action === "find_drift")
      return { config: "", activeConfig: "", refusesLocalWrites: false, switchedOver: false };
    if (name === "db3") actions.push(action);
    return { position: null };
  };
  const run = async ({ name }, call) => answer(call, output(name, call));
  await operation({ ssh: { run }, say: () => undefined });
  return actions;
}

describe.each([
  ["drift --fix", (context) => fixDrift(context, { ...hosts, version: "11.8" })],
  ["recover --discard", (context) => recover(context, { ...hosts, without: [], discard: ["db3"], dryRun: false })],
])("%s", (_, operation) => {
  test("fences a node before it joins a fenced cluster", async () => {
    const actions = await actionsOnDb3(operation, true);
    expect(actions.filter((action) => ["fence", "start_known"].includes(action))).toEqual(["fence", "start_known"]);
  });

  test("leaves it writable in any other", async () => {
    const actions = await actionsOnDb3(operation, false);
    expect(actions).toContain("start_known");
    expect(actions).not.toContain("fence");
  });
});

test("a node is fenced before a fenced cluster stops blocking it", async () => {
  const facts = [node(1, { fenced: true, exclusions: [{ ...target(3), position: node(1).position }] })];
  const db3 = node(3, { state: "Stopped" });
  const actions = await actionsOnDb3((context) => readmit(context, db3, [...facts, db3], []), true);
  expect(actions).toEqual(["position", "fence", "set_exclusions"]);
});

describe("a promotion without db3", () => {
  const arbitrator = { ...target(4), name: "vote" };

  async function promote(facts1and2, broken?) {
    const blocked = {};
    const said = [];
    const run = async ({ name }, call) => {
      if (call.action === "observe") return answer(call, facts1and2);
      if (name === broken) throw new Error(`${name}: no route`);
      blocked[name] = call.values.EXCLUDED;
    };
    const facts = [node(1), node(2), node(3, { state: "Unreachable" })];
    const keptOut = await keepOut({ ssh: { run }, say: (line) => said.push(line) }, facts, [arbitrator]);
    return { keptOut, blocked, said };
  }

  test("has the other nodes and the arbitrator keep it out, from the cluster's last position", async () => {
    const line = `192.0.2.13 ${UUID}:42`;
    expect(await promote(SYNCED_NODE)).toEqual({
      keptOut: ["db3"],
      blocked: { db1: line, db2: line, vote: line },
      said: [],
    });
  });

  test("goes on past a host that cannot be told, and does not claim that db3 stays out", async () => {
    expect(await promote(SYNCED_NODE, "vote")).toMatchObject({
      keptOut: [],
      said: [expect.stringContaining("no route")],
    });
  });

  test("does not cut it off while it is a member", async () => {
    expect(await promote({ ...SYNCED_NODE, member: "db3 192.0.2.13" })).toEqual({ keptOut: [], blocked: {}, said: [] });
  });

  test("leaves a stopped cluster to a recovery", async () => {
    expect(await promote(STOPPED_NODE)).toEqual({ keptOut: [], blocked: {}, said: [] });
  });
});
