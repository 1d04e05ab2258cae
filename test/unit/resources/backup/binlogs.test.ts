// The host's own reading of binary logs, on mariadb-binlog's text of a log that holds each kind of transaction.
import { readFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { bundleScript } from "../../../../components/host/script";

const [body, trailer] = readFileSync(path.join(__dirname, "fixtures/decoded-binlog.txt"), "utf8").split("DELIMITER ;");
/** Where each of the transactions 1-1-1 to 1-1-7 ends, and the last begins. */
const ENDS = [472, 883, 1274, 1574, 1710, 1954, 2258];
const script = bundleScript("operations/restore/sh/scratch.sh");

const cutAt = (offset: number) => `${body.split(`# at ${offset}\n`)[0]}DELIMITER ;${trailer}`;

function run(code: string, decoded: string) {
  const input = `${script}\ndecode() { cat <<'END'\n${decoded}\nEND\n}\nBEFORE_TIME='' STOP_GTID='' INCLUSIVE=false\n${code}\n`;
  return execa.sync("bash", { input, reject: false });
}

const describeLog = (decoded: string) => JSON.parse(run("describe_log archive file", decoded).stdout);

test("a log that a crash has cut at any event counts only its whole transactions", () => {
  const offsets = [...body.matchAll(/^# at (\d+)$/gm)].map(([, offset]) => Number(offset)).filter((at) => at > 285);
  expect(offsets.map((offset) => describeLog(cutAt(offset)).transactions)).toEqual(
    offsets.map((offset) => ENDS.filter((end) => end <= offset).length),
  );
  expect(describeLog(cutAt(9999))).toMatchObject({ transactions: 8, last: "1-1-8" });
});

test("a replay stops before the torn transaction, and does not count it as reached", () => {
  expect(run("cut_log file 1-1-1 false", cutAt(1192)).stdout).toMatch(/^472 883 \S+ 1-1-2$/);
  expect(run("cut_log file 1-1-1 false", cutAt(1274)).stdout).toMatch(/^472 - \S+ 1-1-3$/);
  expect(run("STOP_GTID=1-1-3 INCLUSIVE=true; cut_log file 1-1-1 true", cutAt(1192)).exitCode).toBe(3);
});

test.each([
  ["1-1-0,7-7-5", 0],
  ["1-1-0,7-7-4", 4],
  ["1-1-0", 4],
])("a log that begins after 7-7-5 is replayed from %s with exit code %i", (position, exitCode) => {
  const decoded = cutAt(883).replace("Gtid list []", "Gtid list [7-1-2,\n# 7-7-5]");
  expect(run(`cut_log file ${position} false`, decoded).exitCode).toBe(exitCode);
});

test("a node's own GTID domain leaves no gap", () => {
  const decoded = cutAt(883).replace("Gtid list []", "Gtid list [1000007-1-5]");
  expect(run("cut_log file 1-1-0 false", decoded).stdout).toMatch(/ 1-1-2$/);
});
