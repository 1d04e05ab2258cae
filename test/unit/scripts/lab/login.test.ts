import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import os from "node:os";
import path from "node:path";
import execa from "execa";
import { slotOf } from "../../../../scripts/lab/hosts";
import { generateKey, knownHostsLines, publicKeyOf } from "../../../../scripts/lab/login";

const folder = mkdtempSync(path.join(os.tmpdir(), "galerakit-"));
afterAll(() => rmSync(folder, { recursive: true }));

test("OpenSSH finds a host's key by its published port and by its lab address, and for no other host", async () => {
  const [keyFile, knownHosts] = [path.join(folder, "key"), path.join(folder, "known_hosts")];
  await generateKey(keyFile);
  const key = await publicKeyOf(keyFile);
  writeFileSync(knownHosts, knownHostsLines(slotOf("db2"), key));
  const find = (name) => execa.sync("ssh-keygen", ["-F", name, "-f", knownHosts], { reject: false }).stdout;
  expect(find("[127.0.0.1]:22012")).toContain(key);
  expect(find("10.77.0.12")).toContain(key);
  expect(find("[127.0.0.1]:22011")).toBe("");

  await generateKey(keyFile);
  expect(await publicKeyOf(keyFile)).not.toBe(key);
});
