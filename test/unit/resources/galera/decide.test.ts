import fc from "fast-check";
import { chooseDonor, decide } from "../../../../components/resources/galera/decide";
import { CONFIG, EMPTY, node, OTHER_UUID, UUID } from "./support";

const next = `${CONFIG}back_log = 99\n`;
const staged = { config: { active: CONFIG, good: CONFIG, next } };
const refusal = (words) => ({ action: "refuse", reason: expect.stringMatching(words) });

describe("founding", () => {
  const empty = [1, 2, 3].map((n) => node(n, EMPTY));

  test("empty nodes found a cluster only if the stack never had one", () => {
    expect(decide(empty, true)).toEqual({ action: "bootstrap" });
    expect(decide(empty, false)).toEqual(refusal(/has had a cluster/));
  });

  test("an unreachable node is not taken for an empty one", () => {
    expect(decide([empty[0], empty[1], node(3, { state: "Unreachable", error: "db3: refused" })], true)).toEqual(
      refusal(/db3: refused/),
    );
  });

  test("a stopped cluster points to recover, even when the first node is empty", () => {
    expect(decide([empty[0], node(2, { state: "Stopped" }), empty[2]], true)).toEqual(
      refusal(/data on db2.*galerakit recover/),
    );
  });

  test("an empty first node joins a running cluster", () => {
    expect(decide([empty[0], node(2), node(3)], true)).toEqual({ action: "join", nodes: [empty[0]] });
  });
});

test("nodes that may need a donor join one at a time", () => {
  expect(decide([node(1), node(2, EMPTY), node(3, EMPTY)], false).nodes).toHaveLength(1);
});

test("a node with another history is not overwritten", () => {
  const stranger = node(3, { state: "Stopped", position: { uuid: OTHER_UUID, seqno: 4 } });
  expect(decide([node(1), node(2), stranger], false)).toEqual(refusal(/--discard db3/));
});

test("two primary components are refused, whether or not they share a UUID", () => {
  const alone = { members: [{ name: "db3", address: "192.0.2.13" }] };
  const pair = { members: node(1).members.slice(0, 2) };
  expect(decide([node(1, pair), node(2, pair), node(3, alone)], false)).toEqual(refusal(/two different primary/));
  expect(decide([node(1), node(2), node(3, { position: { uuid: OTHER_UUID, seqno: 1 } })], false)).toEqual(
    refusal(/two different primary/),
  );
});

test("a change reaches the writer last", () => {
  expect(decide([node(1, { ...staged, writer: true }), node(2, staged), node(3, staged)], false).node.name).toBe("db2");
  expect(decide([node(1, { ...staged, writer: true }), node(2), node(3)], false).node.name).toBe("db1");
});

test("a node whose change was interrupted is taken up again", () => {
  expect(decide([node(1), node(2, { config: { active: next, next: CONFIG, good: CONFIG } })], false).action).toBe(
    "configure",
  );
});

test.each([
  ["server_id = 1", "server_id = 2", /cluster.serverId cannot change from 1 to 2/],
  ["= shop", "= shpo", /cluster.name cannot change/],
  ["server_id = 1", "server_id = 1\nssl_ca = /ca.pem", /tls.enabled cannot change/],
  ["server_id = 1", "server_id = 1\nlower_case_table_names = 1", /lower_case_table_names cannot change/],
])("%s to %s cannot roll", (from, to, words) => {
  expect(
    decide([node(1, { config: { active: CONFIG, good: CONFIG, next: CONFIG.replace(from, to) } })], false),
  ).toEqual(refusal(words));
});

test("a node that a recovery left out is checked before it joins", () => {
  const exclusions = [{ address: "192.0.2.13", position: { uuid: UUID, seqno: 5 } }];
  expect(decide([node(1, { exclusions }), node(2, { exclusions }), node(3, { state: "Stopped" })], false).action).toBe(
    "readmit",
  );
});

test("the donor is not the writer, unless no other is in sync", () => {
  expect(chooseDonor([node(1, { writer: true }), node(2, { state: "Donor" }), node(3)]).name).toBe("db3");
  expect(chooseDonor([node(1, { writer: true }), node(2, { state: "Stopped" })]).name).toBe("db1");
  expect(() => chooseDonor([node(1, { state: "Stopped" })])).toThrow("db1 is Stopped");
});

test("in any state, it bootstraps only where nothing can be lost, and restarts only when all are Synced", () => {
  const states = ["Synced", "Donor", "Joining", "Non-primary", "Starting", "Stopped", "Unprepared", "Unreachable"];
  const facts = fc.record({
    state: fc.constantFrom(...states),
    hasData: fc.boolean(),
    writer: fc.boolean(),
    changed: fc.boolean(),
  });
  const seen = new Set();
  const holds = (all, mayBootstrap) => {
    const nodes = all.map(({ changed, ...rest }, index) => node(index + 1, { ...rest, ...(changed && staged) }));
    const { action } = decide(nodes, mayBootstrap);
    seen.add(action);
    if (action === "bootstrap")
      return (
        mayBootstrap &&
        nodes.every(({ state, hasData }) => !hasData && ["Stopped", "Starting", "Non-primary"].includes(state))
      );
    if (action === "configure" || action === "done")
      return nodes.every(({ state }) => state === "Synced" || (action === "done" && state === "Donor"));
    return action !== "join" || nodes.some(({ state }) => ["Synced", "Donor", "Joining"].includes(state));
  };
  fc.assert(fc.property(fc.array(facts, { minLength: 1, maxLength: 3 }), fc.boolean(), holds), {
    seed: 1,
    numRuns: 2000,
  });
  expect([...seen].sort()).toEqual(["bootstrap", "configure", "done", "join", "refuse", "wait"]);
});
