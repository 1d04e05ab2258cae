import { InputError } from "../../../../components/core/errors";
import { ENDPOINTS, GATEWAY, HOST_SLOTS, slotOf, slotsOf } from "../../../../scripts/lab/hosts";
import { linkOf } from "../../../../scripts/lab/network";

test.each([
  ["db1", "10.77.0.11", 22011, 23011, "container"],
  ["db9", "10.77.0.19", 22019, 23019, "container"],
  ["replica1", "10.77.0.21", 22021, 23021, "vm"],
  ["replica4", "10.77.0.24", 22024, 23024, "container"],
  ["spare5", "10.77.0.35", 22035, 23035, "container"],
])("%s is at %s", (name, address, sshPort, dbPort, kind) => {
  expect(slotOf(name)).toMatchObject({ address, sshPort, dbPort, kind });
});

test("no address, port or MAC is used twice", () => {
  const used = [
    GATEWAY,
    ...[...HOST_SLOTS, ...ENDPOINTS].flatMap(({ address, sshPort, dbPort }) => [address, sshPort, dbPort]),
    ...HOST_SLOTS.map(({ mac }) => mac),
  ];
  expect(new Set(used).size).toBe(used.length);
});

test("every link name fits the kernel's 15 characters, so systemd-nspawn does not shorten it", () => {
  expect(HOST_SLOTS.filter(({ name }) => linkOf(name).length > 15)).toEqual([]);
});

test.each(["db0", "db10", "DB1", "", "../db1", "endpoints", "constructor"])("%j is refused as a host", (name) => {
  expect(() => slotsOf(["db1", name])).toThrow(InputError);
});

test("a host named twice is worked on once, as it would wait for its own lock", () => {
  expect(slotsOf(["db2", "db1", "db2"]).map(({ name }) => name)).toEqual(["db2", "db1"]);
});
