import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { hostname, tmpdir } from "node:os";
import path from "node:path";
import { packageRoot } from "../../../../components/core/assets";
import { releaseStaleLock } from "../../../../scripts/dev/start/resume";
import { findEngine, labPassphrase, NoEngineError } from "../../../../scripts/engine";
import { offlineBinary } from "../../../../scripts/engine/offline";
import { cliVersion } from "../../../../scripts/engine/offline/versions";
import { keepStackFile } from "../../../../scripts/engine/stack-file";

const realEnv = process.env;
let folder;

function write(name, text = "") {
  const file = path.resolve(folder, name);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, text);
  return file;
}
const find = (options = {}) => findEngine({ cwd: folder, quiet: true, ...options });

beforeEach(() => {
  folder = mkdtempSync(path.join(tmpdir(), "galerakit-engine-"));
  const [PATH, PULUMI_HOME, GALERAKIT_CACHE] = ["bin", "home", "cache"].map((name) => path.join(folder, name));
  process.env = { PATH, PULUMI_HOME, GALERAKIT_CACHE, GALERAKIT_OFFLINE: "1" };
  write("Pulumi.yaml", "name: test\n");
});
afterEach(() => {
  process.env = realEnv;
  rmSync(folder, { recursive: true });
});

test("PATH comes before the downloaded release, and that before the offline build", async () => {
  await expect(find()).rejects.toThrow(NoEngineError);
  write(offlineBinary());
  write("home/versions/3.265.0/bin/pulumi");
  expect((await find()).description).toContain("offline plugins");
  write("home/plugins/resource-command-v1.2.1/pulumi-resource-command");
  expect((await find()).description).toContain("official release");
  write("bin/pulumi");
  expect((await find()).description).toBe(`Pulumi at ${path.join(folder, "bin/pulumi")}`);
});

test("a project's own copy of the npm package chooses the release", async () => {
  write("node_modules/pulumi/package.json", '{ "version": "3.251.0" }');
  write("home/versions/3.265.0/bin/pulumi");
  write("home/versions/3.251.0/bin/pulumi");
  write("home/plugins/resource-command-v1.2.1/pulumi-resource-command");
  expect((await find()).description).toBe("Pulumi 3.251.0, the official release");
});

test("npm's downloader and the offline build are not taken for an installed Pulumi", async () => {
  mkdirSync(path.join(folder, "bin"));
  symlinkSync(write("node_modules/pulumi/run.js"), path.join(folder, "bin/pulumi"));
  process.env.PATH += `:${path.dirname(write(offlineBinary()))}`;
  expect((await find()).env.GALERAKIT_PLUGINS).toContain("offline");
});

test("go.mod pins the version that is announced", () => {
  const module = readFileSync(path.join(packageRoot, "scripts/engine/offline/cli/go.mod"), "utf8");
  expect(module).toContain(`github.com/pulumi/pulumi/pkg/v3 v${cliVersion}`);
});

describe("with an engine", () => {
  beforeEach(() => void write(offlineBinary()));

  test("state is in the project, also after `galerakit env` in another", async () => {
    process.env.PULUMI_BACKEND_URL = process.env.GALERAKIT_DEFAULT_BACKEND = "file:///other";
    expect((await find()).env.PULUMI_BACKEND_URL).toBe(`file://${folder}/.galerakit/state`);
  });

  test.each([
    ["a URL", () => (process.env.PULUMI_BACKEND_URL = "s3://state")],
    ["a token", () => (process.env.PULUMI_ACCESS_TOKEN = "token")],
    ["a login", () => write("home/credentials.json", '{ "current": "s3://state" }')],
    ["Pulumi.yaml", () => write("Pulumi.yaml", "name: test\nbackend:\n  url: s3://state\n")],
  ])("a backend chosen by %s stays", async (_, choose) => {
    choose();
    expect((await find()).env.PULUMI_BACKEND_URL).toBeUndefined();
  });

  test("the lab's public passphrase never reaches another stack", async () => {
    expect((await find({ stack: "lab" })).env.PULUMI_CONFIG_PASSPHRASE).toBe(labPassphrase);
    expect(Object.keys((await find({ stack: "prod" })).env)).not.toContain("PULUMI_CONFIG_PASSPHRASE");
    process.env.PULUMI_CONFIG_PASSPHRASE = labPassphrase;
    expect((await find({ stack: "prod" })).env).toHaveProperty("PULUMI_CONFIG_PASSPHRASE", undefined);
  });

  test("only the lock of a process that has ended is released", async () => {
    const lock = (name, pid, host = hostname()) =>
      write(
        `.galerakit/state/.pulumi/locks/organization/galerakit/lab/${name}.json`,
        JSON.stringify({ pid, hostname: host }),
      );
    const [dead, ...kept] = [lock("dead", 2 ** 30), lock("live", process.pid), lock("far", 2 ** 30, "elsewhere")];
    expect(releaseStaleLock(await find(), "lab")).toBe(true);
    expect(() => readFileSync(dead)).toThrow("ENOENT");
    for (const file of kept) expect(readFileSync(file, "utf8")).toContain("pid");
  });
});

test("creating a stack keeps the user's text, unless Pulumi changed a key of its own", () => {
  const original = "config:\r\n  a:b: { v: 10.10 }\r\n\r\n# end";
  const file = write("Pulumi.prod.yaml", original);
  const rewrite = (text) => {
    const restore = keepStackFile(file);
    write(file, text);
    restore();
    return readFileSync(file, "utf8");
  };
  expect(rewrite("config:\n  a:b: {v: 10.1}\nencryptionsalt: v1:one\n")).toBe(
    `${original}\r\nencryptionsalt: v1:one\r\n`,
  );
  expect(rewrite("encryptionsalt: v1:two\n")).toBe("encryptionsalt: v1:two\n");
});
