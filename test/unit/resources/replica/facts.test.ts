import { assessReplica } from "../../../../components/resources/replica/assess";
import { renderReplicas } from "../../../../scripts/cli/replica/report";
import { observed, planOf, replica } from "./support";

test("a replicating server is healthy", () => {
  expect(assessReplica(observed("replicating"))).toMatchObject({
    state: "replicating",
    healthy: true,
    lagSeconds: 0,
    position: expect.stringMatching(/^1-1-\d+$/),
    problems: [],
  });
});

test("a purged position is named, with the way out", () => {
  const status = assessReplica(observed("purged"));
  expect(status).toMatchObject({ state: "purged", healthy: false });
  expect(renderReplicas([status])).toMatch(/r1: 10.77.0.9:30306 has purged .* `galerakit replica reseed <stack> r1`/);
});

test("a change that fails is quoted", () => {
  expect(assessReplica(observed("broken"))).toMatchObject({
    state: "broken",
    problems: [expect.stringContaining("Duplicate entry")],
  });
});

test("lag counts only beyond the delay", () => {
  const stateAt = (lagSeconds: number) =>
    assessReplica(replica({ plan: planOf({ delay: "1 hour" }) }, { delaySeconds: 3600, lagSeconds })).state;
  expect([stateAt(3900), stateAt(3901)]).toEqual(["replicating", "lagging"]);
});

test.each([
  ["connecting", replica({}, { receiving: "Connecting" })],
  ["stopped", replica({}, { receiving: "No", applying: false })],
  ["paused", replica({ paused: "stop" })],
  ["frozen", replica({ promoted: "frozen" })],
  ["promoted", replica({ promoted: "writable" })],
  ["down", replica({ server: undefined })],
  ["down", replica({ server: undefined, data: "unmounted" })],
  ["unseeded", replica({ server: undefined, data: "empty" })],
  ["unreachable", replica({ server: undefined, data: "unknown" })],
  ["replicating", replica({}, { delaySeconds: 5 })],
  ["replicating", replica({ server: { ...replica().server!, readOnly: false } })],
  ["stopped", replica({ server: { ...replica().server!, connections: [] } })],
])("unhealthy case %#: %s", (state, facts) => {
  expect(assessReplica(facts)).toMatchObject({ state, healthy: false });
});

test("a promoted replica that takes writes is healthy without a connection", () => {
  const server = { ...replica().server!, readOnly: false, connections: [] };
  expect(assessReplica(replica({ promoted: "writable", server }))).toMatchObject({ state: "promoted", healthy: true });
});

test("a frozen replica is told first how to finish the failback, and last how to take writes again", () => {
  expect(assessReplica(replica({ promoted: "frozen" })).problems).toEqual([
    expect.stringMatching(/failback, run `galerakit restore <stack> --cluster`.*replica reseed.*replica promote/),
  ]);
});
