// A replica's health is judged in TypeScript for `status`, and in bash by its backup program and its watch. One table
// holds them together: both languages read the same server's answers, by way of the host's own observe.sh.
import { readFileSync } from "node:fs";
import path from "node:path";
import { assessReplica } from "../../../../components/resources/replica/assess";
import { replicaFacts } from "../../../../components/resources/replica/facts";
import { replicaObserver } from "../../../../components/resources/replica/scripts";
import { answer } from "../../../support/answers";
import { command, runEach, withFiles } from "../../../support/bash";
import { observed, planOf } from "./support";

const recorded = answer(
  replicaObserver.observe(),
  readFileSync(path.join(__dirname, "fixtures/replicating.txt"), "utf8"),
);
const [variables, values, header, healthy] = recorded.server.split("\n");

const connection = (columns) =>
  header
    .split("\t")
    .map((name, at) => columns[name] ?? healthy.split("\t")[at])
    .join("\t");

const UNKNOWN_LAG = { Seconds_Behind_Master: "NULL" };
const CUT_OFF = { ...UNKNOWN_LAG, Slave_IO_Running: "No" };
const HALTED = { ...UNKNOWN_LAG, Slave_SQL_Running: "No" };
const DENIED = { ...CUT_OFF, Last_IO_Errno: 1045, Last_IO_Error: "Access denied" };
const PURGED = { ...CUT_OFF, Last_IO_Errno: 1236, Last_IO_Error: "Could not find GTID state requested by slave" };
const DUPLICATE = { ...HALTED, Last_SQL_Errno: 1062, Last_SQL_Error: "Duplicate entry\\n'1'" };
const DETOUR = { Master_Host: "node2" };
const OTHER = { Connection_name: "other", Master_Host: "elsewhere" };
const lag = (seconds, delay = 0) => ({ Seconds_Behind_Master: seconds, SQL_Delay: delay });

/** Its connections, its marks and who has its logs; then its state, whether it may back up, and whether the watch looks into it. */
const CASES = [
  ["that is up to date", [{}], {}, "replicating", true, false],
  ["at its lag limit", [lag(300)], {}, "replicating", true, false],
  ["beyond its lag limit", [lag(301)], {}, "lagging", false, false],
  ["whose lag has more digits than the limit", [lag(1000)], {}, "lagging", false, false],
  ["whose lag is unknown", [UNKNOWN_LAG], {}, "replicating", true, false],
  ["that is delayed and idle", [lag(0, 3600)], {}, "replicating", true, false],
  ["that is delayed, at its limit", [lag(3900, 3600)], {}, "replicating", true, false],
  ["that is delayed, beyond its limit", [lag(3901, 3600)], {}, "lagging", false, false],
  ["with filters", [{ Replicate_Wild_Do_Table: "shop.%" }], { filtered: "" }, "replicating", true, false],
  ["with filters and lag", [{ Replicate_Do_DB: "shop", ...lag(301) }], { filtered: "" }, "lagging", false, false],
  ["that is connecting", [{ ...DENIED, Slave_IO_Running: "Connecting" }], {}, "connecting", false, false],
  ["that is preparing", [{ Slave_IO_Running: "Preparing" }], {}, "connecting", false, false],
  ["that was stopped", [{ ...CUT_OFF, ...HALTED }], {}, "stopped", false, false],
  ["that was stopped after an error", [{ ...DENIED, ...HALTED }], {}, "stopped", false, false],
  ["whose receiver was stopped", [CUT_OFF], {}, "stopped", false, false],
  ["whose applier was stopped", [HALTED], {}, "stopped", false, false],
  ["that is paused", [{ ...CUT_OFF, ...HALTED }], { paused: "stop" }, "paused", false, false],
  ["that its source turned away", [DENIED], {}, "broken", false, true],
  ["that cannot apply a change", [DUPLICATE], {}, "broken", false, false],
  ["whose logs no node has", [PURGED], {}, "purged", false, true],
  ["whose logs another node has", [PURGED], { logsAt: "node2" }, "connecting", false, true],
  ["on a detour", [DETOUR], { logsAt: "node2" }, "replicating", true, false],
  ["on a detour to a node that no longer serves", [DETOUR], {}, "connecting", false, false],
  ["without a connection", [], {}, "stopped", false, false],
  ["with two connections", [{}, OTHER], {}, "replicating", true, false],
  ["whose second connection lags", [{}, { ...OTHER, ...lag(301) }], {}, "lagging", false, false],
  ["whose second connection is broken", [{}, { ...OTHER, ...DENIED }], {}, "broken", false, true],
  ["that has diverged", [{}], { diverged: "a 1-1-5 refused" }, "diverged", false, false],
  ["that is promoted", [], { promoted: "writable" }, "promoted", true, false],
  [
    "that diverged and was promoted",
    [],
    { promoted: "writable", diverged: "a 1-1-5 refused" },
    "promoted",
    true,
    false,
  ],
  ["that is frozen for a failback", [], { promoted: "frozen" }, "frozen", true, false],
] as const;

const SCRIPTS = ["resources/replica/observe.sh", "resources/backup/sh/health.sh"];
const MARKS = ["seeded", "source", "paused", "promoted", "diverged", "filtered"];
const SOURCE = "SOURCE_ENDPOINT=10.77.0.9 SOURCE_CONNECTION='' SOURCE_NODES=(node1 node2)";

test.each(CASES)("a replica %s", (_, connections, { logsAt = "", ...marks }, state, backsUp, isWatched) => {
  const table = connections.length > 0 ? [header, ...connections.map(connection)] : [];
  const plan = planOf();
  const files = { seeded: "", source: SOURCE, "plan.json": JSON.stringify(plan), ...marks };
  const [facts, refusal, broken] = withFiles(files, (folder) => {
    const host = `HOST_NAME=r1 MAX_LAG_SECONDS=${plan.maxLagSeconds} STAGED_DIR=${folder} GOOD_DIR=${folder}
      ${MARKS.map((name) => `${name.toUpperCase()}_FILE=${folder}/${name}`).join(" ")}
      sql() {
        [[ $1 != SELECT* ]] || printf '%s\\n' ${command(variables, values)}
        ${table.map((row) => command("printf", "%s\\n", row)).join("\n")}
      }
      require_mounts() { :; }
      ask_source() { :; }
      can_serve() { [[ $1 == '${logsAt}' ]]; }`;
    const actions = ["observe", "check_replica 2>&1 & wait $! || echo refused", "broken_connections"];
    return runEach(
      SCRIPTS,
      actions.map((action) => `${host}\n${action}`),
    );
  });
  expect({
    state: assessReplica(replicaFacts(observed("replicating").target, answer(replicaObserver.observe(), facts))).state,
    refusal,
    isWatched: broken !== "",
  }).toEqual({
    state,
    refusal: backsUp ? "" : expect.stringMatching(/^r1: .*galerakit replica.*\nrefused$/),
    isWatched,
  });
});

test("in that table, a replica backs up exactly when it is replicating or is the primary", () => {
  const allowed = ["replicating", "promoted", "frozen"];
  expect(CASES.filter(([, , , state, backsUp]) => backsUp !== allowed.includes(state))).toEqual([]);
});
