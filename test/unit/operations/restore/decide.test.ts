import fc from "fast-check";
import { parsePosition } from "../../../../components/mariadb/gtid";
import { clusterRefusals, firstSequence, hasRoomForBoth } from "../../../../components/operations/restore/decide";
import { planRestore } from "../../../../components/operations/restore/plan";
import { backupAt, catalogueOf, logOf } from "./catalogue";

test("a restored cluster's GTIDs begin far beyond all that were seen", () => {
  expect(firstSequence(1, [catalogueOf([backupAt(5)], [logOf(5, 9, { last: "1-1-2000000007" })])], [])).toBe(
    3_000_000_000n,
  );
  const property = fc.property(fc.bigInt(0n, 2n ** 60n), (sequence) => {
    expect(firstSequence(1, [], [[{ domain: 1, server: 1, sequence }]]) - sequence).toBeGreaterThanOrEqual(
      500_000_000n,
    );
  });
  fc.assert(property, { seed: 6 });
});

test("old data is kept where both fit, and too small a volume is refused", () => {
  const room = (freeBytes: number) => ({ name: "db1", freeBytes, usedBytes: 500, overheadBytes: 100 });
  expect(hasRoomForBoth(room(1400), 1000)).toBe(true);
  expect(hasRoomForBoth(room(1200), 1000)).toBe(false);
  expect(() => hasRoomForBoth(room(600), 1000)).toThrow("db1: its data volume has room for");
});

describe("a cluster is not restored", () => {
  const synced = { name: "db1", state: "Synced" };
  function refusals({ backup = {}, node = {}, replica = {} }) {
    const plan = planRestore(catalogueOf([backupAt(5, backup)]), { point: { kind: "latest" } });
    return clusterRefusals(plan, [{ ...synced, ...node }] as never, [{ name: "r1", ...replica }] as never);
  }
  const frozen = (gtid: string) => ({ promoted: "frozen", server: { connections: [], logged: parsePosition(gtid) } });

  test.each([
    [{ backup: { filtered: true } }, "filters leave data out"],
    [{ node: { gtid: "1-1-9" } }, "lack 4 transactions (6 to 9)"],
    [{ replica: { server: { connections: [{ received: parsePosition("1-1-6") }] } } }, "lack transaction 6"],
    [{ node: { state: "Stopped" }, replica: { data: "unmounted" } }, "may have been promoted"],
    [{ node: { state: "Unreachable" } }, "come back with the old data"],
    [{ replica: { promoted: "writable" } }, "freeze"],
    [{ replica: frozen("1-1-5,7-7-1") }, "lacks its transaction 1 of GTID domain 7"],
    [{ node: { fenced: true }, replica: { data: "unknown" } }, "may have been promoted"],
  ])("with %#", (facts, message) => expect(refusals(facts)).toEqual([expect.stringContaining(message)]));

  test("but is, with stopped nodes, or from all of a frozen replica's writes", () => {
    expect(refusals({ node: { state: "Stopped" }, replica: { data: "seeded" } })).toEqual([]);
    expect(refusals({ backup: { gtid: "1-1-5,7-7-1" }, replica: frozen("1-1-5,7-7-1") })).toEqual([]);
  });
});
