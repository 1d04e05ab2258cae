import { hostsLeftOut, oneReplica, seedOf, timeoutOf, untilOf } from "../../../../../scripts/cli/replica/flags";

const hosts = (...names) => names.map((name) => ({ name }));
const environment = { nodes: hosts("db1", "db2"), replicas: hosts("near", "late"), stack: { name: "prod" } };

test("good flags are read", () => {
  expect(oneReplica(environment, "late")).toEqual({ name: "late" });
  expect(hostsLeftOut(environment, { without: ["db2", "near"] })).toEqual(["db2", "near"]);
  expect(untilOf({ until: "1-1-5" })).toEqual([{ domain: 1, server: 1, sequence: 5n }]);
  expect([{}, { node: "db2" }, { file: "/var/tmp/copy" }].map((flags) => seedOf(environment, flags))).toEqual([
    undefined,
    { node: "db2" },
    { file: "/var/tmp/copy" },
  ]);
});

test.each([
  ["<replica>: name one of near, late", () => oneReplica(environment, undefined)],
  ["prod: this stack has no replica", () => oneReplica({ ...environment, replicas: [] }, undefined)],
  ["--without: there is no db3", () => hostsLeftOut(environment, { without: ["db3"] })],
  ["--node: there is no near", () => seedOf(environment, { node: "near" })],
  ["--file: ", () => seedOf(environment, { file: "copy.zst" })],
  ['--until: "" is not a GTID', () => untilOf({ until: "" })],
  ["--connection: belongs with --until", () => untilOf({ connection: "main" })],
  ["--timeout: ", () => timeoutOf({ timeout: "10" })],
])("bad input: %s", (message, read) => expect(read).toThrow(message));
