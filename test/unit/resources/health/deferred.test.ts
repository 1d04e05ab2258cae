// TypeScript signs, and the node's bash checks.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { bundleScript } from "../../../../components/host/script";
import { deferredRow } from "../../../../components/resources/health/deferred";

const row = (serial, secret = "secret") => deferredRow(secret, "db1", "firewall", serial, `echo ran ${serial}`);

async function run(...rows) {
  const folder = mkdtempSync(path.join(tmpdir(), "deferred-"));
  const input = [
    bundleScript("resources/health/deferred.sh"),
    "DEFERRED_DIR=$1 MISSED_FILE=$1/missed; probe_password() { echo secret; }",
    ...rows.map((columns) => `run_deferred ${columns.join(" ")}`),
  ].join("\n");
  const { stdout } = await execa("bash", ["-s", folder], { input }).finally(() => rmSync(folder, { recursive: true }));
  return stdout.match(/ran \d+/g) ?? [];
}

test("a signed row runs once, and an older one not after it", async () => {
  expect(await run(row(5), row(5), row(4), row(6))).toEqual(["ran 5", "ran 6"]);
});

test("a row with another secret, or with any column changed, does not run", async () => {
  const others = ["db2", "accounts", "6", row(6)[3], row(6)[4]];
  expect(await run(row(5, "guess"), ...others.map((value, index) => row(5).with(index, value)))).toEqual([]);
});
