// The package as a user gets it, in an empty folder. The tests of each source run in order.
import { cpSync, existsSync, readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { parse } from "yaml";
import { packageRoot } from "../../components/core/assets";
import { installPackage, installTimeout } from "./package/install";

jest.setTimeout(installTimeout);

const assetsIn = (root) =>
  readdirSync(path.join(root, "components"), { recursive: true, encoding: "utf8" })
    .filter((file) => !file.endsWith(".ts"))
    .sort();

describe.each(["npm pack", "git"] as const)("installed from %s", (source) => {
  let project;
  beforeAll(async () => (project = await installPackage(source)));
  afterAll(() => project?.remove());

  test("it has every host script and catalogue, and no AWS SDK", () => {
    expect(assetsIn(project.installed)).toEqual(assetsIn(packageRoot));
    expect(readdirSync(path.join(project.folder, "node_modules", "@pulumi")).sort()).toEqual(["command", "pulumi"]);
    expect(existsSync(path.join(project.installed, "scripts/engine/offline/cli/go.sum"))).toBe(true);
  });

  test("the npm package that downloads Pulumi is not installed", () => {
    expect(existsSync(path.join(project.folder, "node_modules", "pulumi"))).toBe(false);
  });

  test("every command loads without the development dependencies", async () => {
    const help = await project.shell("galerakit --help");
    for (const file of readdirSync(path.join(packageRoot, "scripts", "cli", "commands"))) {
      expect(help).toContain(`\n  ${path.parse(file).name} `);
    }
  });

  test("init makes a project with encrypted passwords, and keeps its comments", async () => {
    const output = await project.shell("galerakit env >/dev/null; galerakit init prod");
    expect(output).toContain("Generated the passwords");
    const text = readFileSync(path.join(project.folder, "stacks", "Pulumi.prod.yaml"), "utf8");
    expect(text).toContain("\n\n  # These assumptions size every volume.");
    expect(parse(text).config["galerakit:secrets"].replicationPassword.secure).toMatch(/^v1:/);

    const keys = "galerakit:secrets.replicationPassword galerakit:cluster.users.app.password";
    const get = `eval "$(galerakit env prod)"; for key in ${keys}; do pulumi config get --path $key; done`;
    const passwords = await project.shell(get);
    expect(passwords).toMatch(/^(\w{32})\n(?!\1)\w{32}$/);
    for (const password of passwords.split("\n")) expect(text + output).not.toContain(password);
  });

  test("size plans its four hosts", async () => {
    const { hosts } = JSON.parse(await project.shell("galerakit size prod --json"));
    expect(hosts.map(({ name }) => name)).toEqual(["db1", "db2", "db3", "replica1"]);
  });

  test("pulumi preview shows a step on each of them", async () => {
    const output = await project.shell('eval "$(galerakit env prod)"; pulumi preview --non-interactive');
    for (const host of ["db1", "db2", "db3", "replica1"]) {
      expect(output).toMatch(new RegExp(`command:remote:Command \\S*${host}\\S* create`));
    }
  });

  if (source === "git") return;

  test("the example of single components type-checks against it, and previews", async () => {
    cpSync(path.join(project.installed, "examples", "single-components"), path.join(project.folder, "example"), {
      recursive: true,
    });
    const tsc = require.resolve("typescript/bin/tsc");
    const hostKey = `ssh-ed25519 AAAAC3NzaC1lZDI1NTE5AAAAI${"A".repeat(43)}`;
    const output = await project.shell(`cd example
      node '${tsc}' --noEmit --strict --skipLibCheck --module node16 --target es2022 index.ts
      eval "$(galerakit env)"
      pulumi stack init example
      pulumi preview --non-interactive -c address=192.0.2.11 -c replicaAddress=192.0.2.21 -c hostKey='${hostKey}'`);
    for (const type of ["LvmVolumes", "LogRotation", "ForwardRule"])
      expect(output).toContain(`galerakit:index:${type}`);
  });
});
