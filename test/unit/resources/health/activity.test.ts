import { findBlocks, parseActivity } from "../../../../components/resources/health/activity";
import { probeEndpoint } from "../../../../components/resources/health/probe";
import { answer } from "../../../support/answers";

const blocks = (...rows) => findBlocks("db1", parseActivity(rows.map((row) => row.join("\t")).join("\n")));
const session = (id, seconds, state = "", statement = "", user = "app") => [
  "session",
  id,
  user,
  "192.0.2.7:4000",
  seconds,
  state,
  statement,
];
const WAITS = "Waiting for table metadata lock";

test("short waits, long queries and the server's own threads block nothing", () => {
  expect(
    blocks(
      session(1, 900, "Sending data", "SELECT"),
      session(2, 1, WAITS, "UPDATE t"),
      session(3, 50, "altering table", "ALTER TABLE t", "system user"),
      ["rowWait", 2, 1, 1],
    ),
  ).toEqual([]);
});

test("the holder of a barrier is named before an older reader, and never a session that waits itself", () => {
  expect(
    blocks(
      session(1, 900, "Sending data", "SELECT"),
      session(2, 20),
      session(3, 30, WAITS, "UPDATE t"),
      ["lock", 1, "MDL_SHARED_READ", "shop", "other"],
      ["lock", 2, "MDL_SHARED_READ_ONLY", "shop", "t"],
      ["lock", 3, "MDL_EXCLUSIVE", "shop", "u"],
    ),
  ).toEqual([
    "db1: 1 session waits for a lock, for up to 30 s. The lock on shop.t is held by session 2 (app@192.0.2.7, idle for 20 s). To end it, run on db1: `sudo mariadb -e 'KILL 2'`.",
  ]);
});

test("without the plugin, the holder is unknown", () => {
  expect(blocks(session(2, 20), session(3, 30, WAITS, "UPDATE t"))).toEqual([
    expect.stringMatching(/holder is unknown/),
  ]);
});

test("a schema change is never offered for killing", () => {
  const found = blocks(session(1, 9, "copy to tmp table", "ALTER TABLE t"), session(2, 8, WAITS, "UPDATE t"), [
    "lock",
    1,
    "MDL_SHARED_NO_WRITE",
    "shop",
    "t",
  ]);
  expect(found).toEqual([expect.stringMatching(/a schema change blocks all writes/)]);
  expect(found[0]).not.toContain("KILL");
});

test("a probe with no outcome is an error, never a pass", async () => {
  const probe = (facts) => probeEndpoint({ run: async (_, call) => answer(call, facts) }, { name: "db1" });
  await expect(probe({})).rejects.toThrow("outcome is missing");
  expect(await probe({ outcome: "late", loggedIn: true })).toEqual({
    outcome: "failed",
    reason: "a write had no answer within 5 s",
  });
});
