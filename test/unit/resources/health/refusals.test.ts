// The node's own reading of its error log, on lines that Galera 26.4 wrote.
import { appendFileSync, mkdirSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { bundleScript } from "../../../../components/host/script";

const ID = "ed470371-ffb8-11f1-8415-3307aa6fedd4:31";
const failure = (event) => `2026-12-24 16:45:05 8 [Warning] WSREP: Event 3 ${event} apply failed: 120, seqno 31\n`;
const vote = (winner) =>
  `2026-12-24 16:45:05 0 [Note] WSREP: Votes over ${ID}:\n   ${winner}:   2/3\nWinner: ${winner}\n`;
const [ROWS, REFUSED, KEPT] = [failure("Update_rows_v1"), vote("0705731b3fcd0340"), vote("0000000000000000")];

let folder;
const log = () => path.join(folder, "error.log");

/** One round at that position. Gives the refusals that wait for the table. */
function round(sequence) {
  const input = `${bundleScript("resources/health/refusals.sh")}
    LOG_DIR=${folder} REFUSALS_READ=${folder}/read REFUSALS_PENDING=${folder}/pending GTID=1-1-${sequence}
    record_refusals() { :; }
    note_refusals >/dev/null
    cd ${folder}; grep -rs . pending || true`;
  return execa.sync("bash", { input }).stdout;
}

beforeEach(() => {
  folder = mkdtempSync(path.join(tmpdir(), "galerakit-"));
  mkdirSync(path.join(folder, "archive"));
  writeFileSync(log(), "started\n");
  round(100);
  round(24);
});
afterEach(() => rmSync(folder, { recursive: true }));

test.each([
  ["a refusal, with the position from before it", ROWS + REFUSED, `pending/${ID}:1-1-24`],
  ["no refusal if the cluster kept the transaction", ROWS + KEPT, ""],
  ["nor for a statement that failed everywhere", failure("Query") + REFUSED, ""],
])("it notes %s", (_, lines, expected) => {
  appendFileSync(log(), lines);
  expect(round(30)).toBe(expected);
});

test("a vote that ends in a later round, and in a file that is then rotated, is not missed", () => {
  appendFileSync(log(), ROWS);
  expect(round(25)).toBe("");
  appendFileSync(log(), REFUSED);
  renameSync(log(), path.join(folder, "archive/error.log.1"));
  writeFileSync(log(), "reopened\n");
  expect(round(30)).toBe(`pending/${ID}:1-1-25`);
});
