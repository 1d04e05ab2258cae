import { wantsRefusal, wsrepMode } from "../../../../components/resources/galera/local-writes";
import { EMPTY, node } from "./support";

const old = node(1, { refusesLocalWrites: false });
const empty = node(2, { ...EMPTY, refusesLocalWrites: false });

test.each([
  ["a new cluster", undefined, [empty, empty], true],
  ["a cluster that has never refused, also with a new node", undefined, [old, empty], false],
  ["a cluster that refuses, with a rebuilt node", undefined, [node(1), empty], true],
  ["a stack that says refuse", "refuse", [old], true],
  ["a stack that says allow", "allow", [node(1)], false],
])("%s", (_, wanted, nodes, refuses) => expect(wantsRefusal(wanted, nodes)).toBe(refuses));

test("the stack's own wsrep_mode stays beside the guard", () => {
  const config = "[mariadbd]\nwsrep_mode = required_primary_key  # applies live\n";
  expect(wsrepMode(config, true)).toEqual(["DISALLOW_LOCAL_GTID", "REQUIRED_PRIMARY_KEY"]);
  expect(wsrepMode(config, false)).toEqual(["REQUIRED_PRIMARY_KEY"]);
  expect(wsrepMode("", false)).toEqual([]);
});
