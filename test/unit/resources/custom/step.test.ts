// A user's own steps, under Pulumi's mocks. test/lab/package.test.ts runs one on a host.
import { readFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../../../components/core/assets";

async function graphOf(stack, code?) {
  const args = [path.join(packageRoot, "test/support/stack-program.js"), packageRoot, stack, ...(code ? [code] : [])];
  return JSON.parse((await execa(process.execPath, args)).stdout);
}

/** Each step is a name and the text of its arguments. All share one process, since that takes a second to start. */
function withSteps(...steps) {
  const calls = steps.map(([name, args]) => `attempt(() => hostStep("${name}", { host, apply: "true", ${args} }));`);
  return graphOf(
    "balancer",
    `const pulumi = require("@pulumi/pulumi");
    const { hostStep } = require("galerakit");
    const host = { name: "db1", address: "192.0.2.11", user: "root", hostKey: "ssh-ed25519 AAAA" };
    const attempt = async (step) => void step();
    ${calls.join("\n")}`,
  );
}
const isOwn = ({ name }) => name.includes("-custom-");

test.each([
  ["hosts", ["db1", "db2", "arbiter", "replica1"]],
  ["aws", ["db1", "db2", "db3", "replica1"]],
])("on %s, the example adds a step to each host after all else, and changes nothing", async (stack, hosts) => {
  const example = readFileSync(path.join(packageRoot, "examples/own-step/index.js"), "utf8");
  const [usual, { resources, errors, outputs }] = await Promise.all([graphOf(stack), graphOf(stack, example)]);
  const urns = (some) => some.map(({ urn }) => urn).sort();
  expect({ errors, outputs }).toEqual({ errors: [], outputs: usual.outputs });
  expect(urns(resources.filter((one) => !isOwn(one)))).toEqual(urns(usual.resources));

  const steps = resources.filter(isOwn);
  expect(steps.map(({ name }) => name).sort()).toEqual(hosts.map((host) => `host-${host}-custom-motd`).sort());
  for (const { after } of steps) {
    for (const name of ["main-preflight", "main-cluster", "main-replica1-backups"])
      expect(after).toContainEqual(expect.stringMatching(`:${name}$`));
  }
});

test("previews show the script and the values, and no secret", async () => {
  const { resources } = await withSteps([
    "agent",
    `values: { PORT: pulumi.output(9100) }, secrets: { TOKEN: "hunter2" }`,
  ]);
  const { create, delete: removal, stdin } = resources.find(isOwn).inputs;
  // Pulumi's states hold this ID.
  expect(create).toMatch(/^SCRIPT=custom\/step\.sh@[^]*^PORT=9100\nAPPLY=true$/m);
  expect(create + removal).not.toContain("hunter2");
  expect(stdin.value).toContain("TOKEN=hunter2");
});

test("bad arguments are refused, each with its place and its fix", async () => {
  const cases = [
    ["My step", "", /first argument is a name.*small letters/],
    ["agent", `apply: ""`, /hostStep "agent" apply: is empty/],
    ["agent", `values: { "A;B": 1 }`, /values\.A;B: .*capitals/],
    ["agent", `values: { DATA_DIR: "/tmp" }`, /values\.DATA_DIR: galerakit or bash uses this variable/],
    ["agent", `secrets: { PATH: "x" }`, /secrets\.PATH: galerakit or bash uses this variable/],
    ["agent", `values: { X: { a: 1 } }`, /values\.X: expected a text/],
    ["agent", `values: { X: 1 }, secrets: { X: "a" }`, /secrets\.X: is in values too/],
    ["agent", `values: { X: "id " + pulumi.output(1).toString() }`, /values\.X: has an output pasted into it/],
    ["agent", `remvoe: "true"`, /remvoe: is unknown\. Did you mean remove/],
    ["agent", `host: "db1"`, /host: expected one host/],
    ["agent", `values: { TOKEN: pulumi.secret("hunter2") }`, /values: holds a secret.*Move it to secrets/],
  ];
  const { errors, resources } = await withSteps(...cases);
  expect(errors).toEqual(cases.map(([, , words]) => expect.stringMatching(words)));
  expect(resources).toEqual([]);
});
