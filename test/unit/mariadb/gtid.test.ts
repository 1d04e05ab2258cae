import fc from "fast-check";
import {
  describeGaps,
  formatPosition,
  furthest,
  missing,
  overlay,
  parsePosition,
} from "../../../components/mariadb/gtid";
import { isNodeDomain, replicaIds } from "../../../components/mariadb/identity";
import { firstUnapplied } from "../../../components/operations/replication/skip";
import { seedPosition } from "../../../components/resources/replica/seed";

const gtid = fc.record({ domain: fc.nat(4), server: fc.nat(4294967295), sequence: fc.bigInt(1n, 2n ** 64n - 1n) });
const position = fc.uniqueArray(gtid, { selector: ({ domain }) => domain });
const seeded = { seed: 6, numRuns: 200 };

test("a position survives being written and read, up to the largest sequence number", () => {
  const same = (one) => expect(new Set(parsePosition(formatPosition(one)))).toEqual(new Set(one));
  fc.assert(fc.property(position, same), seeded);
});

test("the furthest of two positions lacks nothing of either", () => {
  const covers = (a, b) => expect(missing(furthest(a, b), [...a, ...b])).toEqual([]);
  fc.assert(fc.property(position, position, covers), seeded);
});

test("gaps are counted for each domain, a missing one from its start", () => {
  const gaps = missing(parsePosition("1-1-10,3-1-9"), parsePosition("1-1-14, 2-7-1,3-1-2"));
  expect(describeGaps(gaps)).toBe("transaction 1 of GTID domain 2 and 4 transactions (11 to 14) of GTID domain 1");
});

test("an overlay may go back", () => {
  expect(formatPosition(overlay(parsePosition("1-1-9,2-1-5"), parsePosition("1-1-3")))).toBe("1-1-3,2-1-5");
});

test.each(["1-1", "1-1-5,", "1-1-5'; DROP DATABASE shop", "uuid:5"])("%s is no position", (text) => {
  expect(() => parsePosition(text)).toThrow("is not a GTID position");
});

test("a seed keeps the copy's position in the cluster's domain, and takes the writer's in the nodes' own", () => {
  const nodes = [
    { writer: true, gtid: "1-1-90,1000001-1-4" },
    { writer: false, gtid: "1-1-95,1000001-1-6,1000002-1-2" },
  ];
  expect(formatPosition(seedPosition(parsePosition("1-1-80"), nodes))).toBe("1-1-80,1000001-1-4,1000002-1-2");
});

test("the transaction to skip is the first that has not been applied", () => {
  const event = (type: string, info: string) => ["relay.000002", "4", type, "1", "9", info];
  const events = [
    event("Gtid", "BEGIN GTID 1-1-7"),
    event("Annotate_rows", "INSERT INTO t VALUES ('GTID 1-1-99')"),
    event("Gtid", "GTID 1-1-8 ddl"),
    event("Gtid", "BEGIN GTID 1-1-9"),
  ];
  expect(firstUnapplied(events, parsePosition("1-1-7"))).toEqual({ domain: 1, server: 1, sequence: 8n });
});

test("default IDs are never a node's", () => {
  const outside = (name: string) => expect(isNodeDomain(replicaIds(name, {}).gtidDomainId)).toBe(false);
  fc.assert(fc.property(fc.string(), outside), seeded);
});
