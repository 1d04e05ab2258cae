import execa from "execa";
import { bundleScript } from "../../../../components/host/script";
import { parsePosition } from "../../../../components/mariadb/gtid";
import { whyNotPromote } from "../../../../components/operations/promotion/check";
import { mayLoseTransactions, sortReplicas } from "../../../../components/operations/recovery/decide";
import { whyIrreplaceable } from "../../../../components/operations/replication/reseed";
import { assessReplica } from "../../../../components/resources/replica/assess";
import { decide } from "../../../../components/resources/replica/decide";
import { forksOfFile, forksOfOldData, parseForks } from "../../../../components/resources/replica/forks";
import { node, observed, replica } from "./support";

const forks = parseForks(["b 1-1-20 recovered\na 1-1-7,1000001-1-3 refused"]);
const diverged = replica({ forks });

test("a diverged replica names its earliest fork and ends with the reseed, even while it is down or paused", () => {
  for (const facts of [diverged, { ...diverged, server: undefined }, { ...diverged, paused: "stop" }]) {
    expect(assessReplica(facts)).toMatchObject({
      state: "diverged",
      healthy: false,
      soundUntil: "1-1-7",
      problems: [expect.stringMatching(/refused.* Run `galerakit replica reseed <stack> r1`\.$/)],
    });
  }
});

test("it is not reconnected or promoted, and is reseeded without a flag only while a node serves", () => {
  expect(decide(diverged, { staged: "", good: "" }).action).toBe("leave");
  const situation = { replica: diverged, nodes: [node("db1")], otherReplicas: [] };
  expect(whyNotPromote(situation, { without: [] })).toMatch(/diverged.*--accept-loss/);
  expect(whyNotPromote(situation, { without: [], acceptLoss: true })).toBeUndefined();
  expect(whyIrreplaceable(diverged, [node("db1", { gtid: "1-1-2" })])).toBeUndefined();
  expect(whyIrreplaceable(diverged, [node("db1", { state: "Stopped" })])).toContain("only copy");
});

test("a recovery counts what a replica has received, and knows nothing of one that is down", () => {
  const replicas = [
    replica({ name: "even" }),
    replica({ name: "delayed" }, { received: parsePosition("1-1-10") }),
    replica({ name: "local" }, { received: parsePosition("1-1-9,1000001-1-50") }),
    replica({ name: "down", server: undefined }),
    replica({ name: "promoted", promoted: "writable" }, { received: parsePosition("1-1-10") }),
  ];
  expect(sortReplicas(replicas, { id: "a", sound: "1-1-9", cause: "recovered" })).toMatchObject({
    ahead: [{ name: "delayed" }],
    clear: [{ name: "even" }, { name: "local" }, { name: "promoted" }],
    unknown: [{ name: "down" }],
  });
});

test("it is purged only if no node has its logs, and healthy on a detour only while that node serves", () => {
  expect(assessReplica(observed("purged")).state).toBe("purged");
  expect(assessReplica({ ...observed("purged"), logsAt: "10.77.0.12" }).state).toBe("connecting");
  const detour = (logsAt) => assessReplica(replica({ detour: true, logsAt }, { source: "10.77.0.12:30306" }));
  expect(detour("10.77.0.12")).toMatchObject({ healthy: true, problems: [expect.stringContaining("10.77.0.12")] });
  expect(detour(undefined).healthy).toBe(false);
});

test.each([
  ["is left where the node's logs reach", "1000001-1-4", "", "1000001-1-2", "1000001-1-6", "1000001-1-4"],
  ["begins where purged logs end", "", "", "1000001-1-2", "1000001-1-6", "1000001-1-2"],
  ["begins anew with a domain that did", "1000001-1-9", "1000001-1-9", "", "1000001-1-2", ""],
  ["goes back to what a node inherited", "1000001-1-7", "1000001-1-7", "1000001-1-5", "1000001-1-5", "1000001-1-5"],
  ["and forward again without repeating", "1000001-1-5", "1000001-1-7", "", "1000001-1-8", "1000001-1-7"],
  ["is kept for a node that has none", "1000001-1-7", "", "", "", "1000001-1-7"],
])("the position in a node's own domain %s", (_, applied, logged, oldest, latest, expected) => {
  const at = (sequence, local) => [`1-1-${sequence}`, local].filter(Boolean).join(",");
  const input = `${bundleScript("resources/replica/follow.sh")}
    OLDEST=${at(60, oldest)} LATEST=${at(90, latest)}; fit_node_domains ${at(50, applied)} ${at(50, logged)}`;
  expect(execa.sync("bash", { input }).stdout).toBe(at(50, expected));
});

test("a replica that could not ask the cluster says so", () => {
  expect(assessReplica(replica({ forksUnknown: true })).problems).toEqual([expect.stringContaining("unknown")]);
});

test.each([
  ["1-1-7,1000001-1-99", []],
  ["1-1-8", ["a"]],
  ["1-1-21", ["b", "a"]],
  ["1-1-21,5-5-2000000000", ["b", "a"]],
  ["", ["b", "a"]],
  ["1-1-1000000004", []],
])("a file at %j may lie beyond %j", (position, ids) => {
  expect(forksOfFile(parsePosition(position), forks).map(({ id }) => id)).toEqual(ids);
});

test("a seed hands over each fork that the old data was not known to be clear of", () => {
  const handed = (old) => forksOfOldData(replica(old), forks).map(({ id }) => id);
  expect(handed({ data: "empty" })).toEqual(["b", "a"]);
  expect(handed({ clearOf: ["a"], forks: parseForks(["c 1-1-3 behind"]) })).toEqual(["c", "b"]);
  expect(handed({ promoted: "frozen" })).toEqual([]);
});

test("a recovery may lose transactions if any node's position is unknown", () => {
  const placed = { name: "db1", position: { uuid: "u", seqno: 4 } };
  expect(mayLoseTransactions([placed], [])).toBe(false);
  expect(mayLoseTransactions([placed], ["db2"])).toBe(true);
  expect(mayLoseTransactions([placed, { name: "db2" }], [])).toBe(true);
});
