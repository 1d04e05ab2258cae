import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { exportCommit } from "../../../../../scripts/dev/harness/builds";

const folder = mkdtempSync(path.join(tmpdir(), "galerakit-builds-"));
const [whole, shallow] = ["whole", "shallow"].map((name) => path.join(folder, name));
const git = (...args) => execa.sync("git", ["-c", "user.name=t", "-c", "user.email=t@example.com", ...args]).stdout;
let first;

beforeAll(() => {
  git("init", whole);
  for (const text of ["old", "new"]) {
    writeFileSync(path.join(whole, "file"), text);
    git("-C", whole, "add", "file");
    git("-C", whole, "commit", "--no-gpg-sign", "-m", text);
  }
  first = git("-C", whole, "rev-parse", "--short", "HEAD~");
  git("clone", "--depth=1", `file://${whole}`, shallow);
});
afterAll(() => rmSync(folder, { recursive: true }));

test("an earlier commit is copied as it was", async () => {
  expect(readFileSync(path.join(await exportCommit(whole, first), "file"), "utf8")).toBe("old");
});

test("a shallow clone fails, and says how to get the history", async () => {
  await expect(exportCommit(shallow, first)).rejects.toThrow("git fetch --unshallow");
});
