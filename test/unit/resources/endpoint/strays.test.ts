// The elector's decisions, with its clock and what the servers say scripted. The balancer's fault test has real ones.
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { bundleScript } from "../../../../components/host/script";

const STAGE = `
SOCKET=$RUN_DIR/socket NOTICE_SECONDS=3 NOW=0
read_clock() { :; }
read_verdict() { VERDICT=ready; }
publish() { :; }
claim() { :; }
role_of() { echo "$HOLDER_SAYS"; }
observe() { STATE=4 CONNECTION=$((100 + NOW)) IS_MEMBER=1 HOLDER=192.0.2.1; $SERVES; }
sql() {
  if [[ $1 == KILL* ]]; then return; fi
  ((NOW != \${FAILS_AT:-0})) && [[ $1 =~ id\\ \\>\\ ([0-9]+) ]] && echo "at $NOW above \${BASH_REMATCH[1]}" >&2
}
rounds() { for _ in $(seq "$1"); do NOW=$((NOW + 1)); take_turn || true; done; }
writer() { SERVES=true IS_MINE=1 ELECTION=$1; rounds "$2"; }
standby() { SERVES=true IS_MINE=0 ELECTION=$1 HOLDER_SAYS=\${3:-writer}; rounds "$2"; }
unable() { SERVES=false; rounds "$1"; }
restart() { forget_gap; VACANT_SINCE='' LAST_CONNECTION=$((100 + NOW)) LAST_ELECTION=''; }
restart`;

/** When the node looks for clients to close, and above which connection ID. A round takes a second. */
async function closings(story) {
  const directory = mkdtempSync(path.join(tmpdir(), "elector-"));
  const server = createServer().listen(path.join(directory, "socket"));
  const functions = bundleScript("resources/endpoint/balancer-writer.sh")
    .replace(/^RUN_DIR=.*/m, "RUN_DIR=$1")
    .replace(/^\. "\$PROGRAM_DIR\/writer.env"[^]*/m, "");
  try {
    const { stderr } = await execa("bash", ["-s", directory], { input: [functions, STAGE, story].join("\n") });
    return stderr.split("\n").filter(Boolean);
  } finally {
    server.close();
    rmSync(directory, { recursive: true });
  }
}

test.each([
  ["saw the role move", "standby 2 12", "at 7 above 0"],
  ["was cut off meanwhile", "unable 2; standby 2 12", "at 9 above 0"],
  ["had no elector meanwhile", "restart; standby 2 12", "at 7 above 0"],
  ["restarts its elector while it waits", "standby 2 2; restart; standby 2 12", "at 9 above 0"],
  ["has a successor that does not pass yet", "standby 2 6 standby; standby 2 12", "at 12 above 0"],
  ["fails to list them at first", "FAILS_AT=7; standby 2 12", "at 8 above 0"],
])("a former writer that %s closes all its clients, once", async (_, story, expected) => {
  expect(await closings(`writer 1 2; ${story}`)).toEqual([expected]);
});

test.each([
  ["a writer that stays", "writer 1 5; unable 1; restart; writer 1 12"],
  ["a writer that gets the role back in time", "writer 1 2; standby 2 2; writer 3 12"],
  ["a former writer whose server was stopped", 'writer 1 2; rm "$SOCKET"; unable 2; standby 2 12'],
  ["a standby that got one slow answer", "standby 1 2; standby 1 1 silent; standby 1 12"],
])("%s closes nothing", async (_, story) => {
  expect(await closings(story)).toEqual([]);
});

test("a standby closes only what arrived during a change, even if it was the writer once", async () => {
  expect(await closings("writer 1 2; standby 2 8; standby 3 12")).toEqual(["at 7 above 0", "at 15 above 110"]);
});
