// Which functions the operations run on a node that comes back, with what the hosts print scripted.
import { fixDrift } from "../../../../components/operations/drift/drift";
import { keepOut } from "../../../../components/operations/promotion/keep-out";
import { recover } from "../../../../components/operations/recovery/recover";
import { readmit } from "../../../../components/resources/galera/exclusions";
import { node, target, UUID } from "./support";

const nodes = [1, 2, 3].map(target);
const hosts = { nodes, arbitrators: [], replicas: [] };
const SYNCED = `wsrep_cluster_status\tPrimary\nwsrep_ready\tON\nwsrep_local_state\t4\ngrastate\tuuid: ${UUID}\\nseqno: -1`;
const STOPPED = "unit\tdead\nnextConfig\t[mariadbd]\nhasVolume\ttrue";

/** db1 and db2 run, and db3 is stopped. Gives the actions that change db3, in order. */
async function actionsOnDb3(operation, fenced) {
  const actions = [];
  const run = async ({ name }, { script, action }) => {
    if (script === "resources/galera/observe.sh") {
      if (name !== "db3") return `${SYNCED}\nfenced\t${fenced}`;
      return `${actions.includes("start_known") ? SYNCED : STOPPED}\nfenced\t${actions.includes("fence")}`;
    }
    if (script === "mariadb/accounts/accounts.sh") return 'wanted\t{"databases":[],"accounts":[]}\nledger\ttrue';
    if (name === "db3" && action !== "find_drift") actions.push(action);
    return "";
  };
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

  async function promote(answer, broken?) {
    const blocked = {};
    const said = [];
    const run = async ({ name }, { action, values }) => {
      if (action === "observe") return answer;
      if (name === broken) throw new Error(`${name}: no route`);
      blocked[name] = values.EXCLUDED;
      return "";
    };
    const facts = [node(1), node(2), node(3, { state: "Unreachable" })];
    const keptOut = await keepOut({ ssh: { run }, say: (line) => said.push(line) }, facts, [arbitrator]);
    return { keptOut, blocked, said };
  }
  const running = `${SYNCED}\nwsrep_local_state_uuid\t${UUID}\nwsrep_last_committed\t42`;

  test("has the other nodes and the arbitrator keep it out, from the cluster's last position", async () => {
    const line = `192.0.2.13 ${UUID}:42`;
    expect(await promote(running)).toEqual({
      keptOut: ["db3"],
      blocked: { db1: line, db2: line, vote: line },
      said: [],
    });
  });

  test("goes on past a host that cannot be told, and does not claim that db3 stays out", async () => {
    expect(await promote(running, "vote")).toMatchObject({ keptOut: [], said: [expect.stringContaining("no route")] });
  });

  test("does not cut it off while it is a member", async () => {
    const answer = `${running}\nmember\tdb3 192.0.2.13`;
    expect(await promote(answer)).toEqual({ keptOut: [], blocked: {}, said: [] });
  });

  test("leaves a stopped cluster to a recovery", async () => {
    expect(await promote(STOPPED)).toEqual({ keptOut: [], blocked: {}, said: [] });
  });
});
