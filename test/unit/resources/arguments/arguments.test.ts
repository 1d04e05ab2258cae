import { readFileSync } from "node:fs";
import path from "node:path";
import { serialize } from "node:v8";
import execa from "execa";
import { CASES, host, Input, KEY } from "./cases";

async function run(trials, preview = false) {
  const input = serialize({ trials, preview });
  const { stdout } = await execa(process.execPath, [path.join(__dirname, "program.js")], { input });
  return JSON.parse(stdout);
}

function changed(args, changes) {
  const copy = JSON.parse(JSON.stringify(args));
  for (const [key, value] of Object.entries(changes)) {
    const parts = key.split(/[.[\]]+/).filter(Boolean);
    parts.slice(0, -1).reduce((node, part) => node[part], copy)[parts.at(-1)] = value;
  }
  return copy;
}

const valid = (component) => CASES.find(([name]) => name === component)[1];
const rows = CASES.flatMap(([component, args, bad]) =>
  Object.entries(bad).map(([key, value]) => ({ component, args, key, value })),
).map((row, index) => ({ ...row, name: `row${index}` }));

test("every argument in the package's schema has a bad value in the table", () => {
  const schema = readFileSync("test/unit/contract/recorded/package-schema.txt", "utf8");
  const fields = [...schema.matchAll(/^galerakit:index:(\w+) (takes|has) (\w+): (.+)$/gm)];
  const pathsIn = (type, prefix) =>
    fields
      .filter(([, owner]) => owner === type)
      .flatMap(([, , , name, kind]) => {
        const entry = kind.startsWith("map of") ? "\\.\\w+" : kind.endsWith("[]") ? "\\[\\d+\\]" : "";
        return [prefix + name, ...pathsIn(/\w+Args/.exec(kind)?.[0], `${prefix}${name}${entry}\\.`)];
      });
  const components = new Set(fields.filter(([, , verb]) => verb === "takes").map(([, owner]) => owner));
  const wanted = [...components].flatMap((component) => pathsIn(component, `${component} `));
  const hasRow = (pattern) => rows.some(({ component, key }) => new RegExp(`^${pattern}$`).test(`${component} ${key}`));
  expect(wanted).toContain("GaleraCluster nodes\\[\\d+\\]\\.bastion\\.port");
  // This one is only waited for, so no value is bad.
  expect(wanted.filter((pattern) => !hasRow(pattern))).toEqual(["QuadletReplica cluster\\.ready"]);
});

describe("a bad value is refused with the component and the argument", () => {
  const naming = ({ component, name, key }) => `${component} "${name}" ${key}`;
  const trial = ({ component, name, args, key }, value) => ({ component, name, args: changed(args, { [key]: value }) });

  test("at once, if it is plain", async () => {
    const graph = await run(rows.map((row) => trial(row, row.value instanceof Input ? row.value.value : row.value)));
    const missed = rows.filter((row) => !graph.thrown[row.name]?.startsWith(naming(row)));
    expect(missed.map((row) => `${naming(row)}: ${graph.thrown[row.name]}`)).toEqual([]);
    expect(graph.resources).toEqual([]);
  });

  test("when it is known, if it is an output, and a secret's value is not shown", async () => {
    const late = rows.filter(({ value }) => value instanceof Input);
    const graph = await run(late.map((row) => trial(row, { $secret: row.value.value })));
    expect(graph.thrown).toEqual({});
    const errorOf = (row) => graph.errors.find((error) => error.startsWith(naming(row)));
    expect(late.filter((row) => !errorOf(row)).map(naming)).toEqual([]);
    expect(graph.errors.filter((error) => !/^\w+ "row\d+" /.test(error))).toEqual([]);
    const texts = ({ value }) => [value.value].flat().filter((one) => typeof one === "string" && one.length > 2);
    const shows = (row) => texts(row).some((text) => errorOf(row).includes(JSON.stringify(text)));
    expect(late.filter(shows).map(errorOf)).toEqual([]);
  });
});

test("valid arguments give the same resources as plain values and as outputs, with no warning", async () => {
  const trials = (wrap) =>
    CASES.map(([component, args, bad], index) => {
      const valueAt = (key) => key.split(/[.[\]]+/).reduce((node, part) => (part ? node[part] : node), args);
      const keys = Object.keys(bad).filter((key) => bad[key] instanceof Input && !key.endsWith("bastion"));
      const outputs = Object.fromEntries(keys.map((key) => [key, wrap(valueAt(key))]));
      return { component, name: `case${index}`, args: changed(args, outputs) };
    });
  const inputsOf = async (wrap) => {
    const { resources, thrown, errors, warnings } = await run(trials(wrap));
    expect({ thrown, errors, warnings }).toEqual({ thrown: {}, errors: [], warnings: [] });
    // The mocks number addresses in the order of their requests.
    const text = (inputs) => JSON.stringify(inputs).replace(/10\.42\.0\.\d+/g, "address");
    return Object.fromEntries(resources.map(({ urn, inputs }) => [urn, text(inputs)]));
  };
  const [plain, late] = await Promise.all([inputsOf((value) => value), inputsOf((value) => ({ $promise: value }))]);
  expect(Object.keys(plain).length).toBeGreaterThan(CASES.length * 2);
  expect(late).toEqual(plain);
});

describe("messages", () => {
  const privateKey = "-----BEGIN OPENSSH PRIVATE KEY-----\nhidden\n-----END OPENSSH PRIVATE KEY-----";
  const TRIALS = {
    many: [
      "GaleraCluster",
      { serverId: -5, "nodes[1].user": "", "settings.server_id": 3, "users.root": { password: "p" } },
    ],
    advice: ["QuadletReplica", { "settings.server_id": 3, "cluster.options.filters.tables": ["a.b"] }],
    misspelt: ["LogRotation", { kep: 3, "host.sshport": 22 }],
    swapped: ["LogRotation", { "host.hostKey": privateKey }],
    early: ["GaleraCluster", { serverId: { $output: 5 }, "nodes[0]": { $output: host(1) } }],
    stopped: ["LogRotation", { keep: { $output: 0 } }],
    keyless: ["LogRotation", { "host.hostKey": "" }],
    away: ["BalancerCheck", { "nodes[0]": { $away: host(1) } }],
    unwise: [
      "GaleraCluster",
      {
        ...{ "nodes[0].address": "db1", tls: "true", "repository.signingKey": "http://example.com/key" },
        ...{ "users.app.password": "", "replication.password": "hidden".repeat(6) },
      },
    ],
    loose: [
      "LogRotation",
      {
        ...{ "host.name": "reports.example.com", "host.address": "reports", "host.hostKey": `${KEY} root@db\n` },
        ...{ "host.sshHost": "2001:db8::1", "host.sshPort": "22", "host.revision": 2, socket: null, keep: "7" },
      },
    ],
  };
  const trials = Object.entries(TRIALS).map(([name, [component, changes]]) => ({
    ...{ component, name },
    args: changed(valid(component), changes),
  }));
  let graph;
  const steps = (name) => graph.resources.filter((one) => one.kind === "Command" && one.name.startsWith(`${name}-`));
  const warningsOf = (name) => graph.warnings.filter((text) => text.includes(`"${name}"`));
  beforeAll(async () => (graph = await run(trials)));

  test("what a stack file refuses, but a running program may have, is kept with a warning", () => {
    expect(graph.thrown.unwise).toBeUndefined();
    expect(steps("unwise")).not.toEqual([]);
    expect(warningsOf("unwise")).toEqual([
      expect.stringContaining("repository.signingKey: this value is not an https://"),
      expect.stringContaining("users.app.password: is empty"),
      expect.stringContaining("replication.password: must be at most 32 bytes"),
    ]);
    expect(graph.warnings.join()).not.toContain("hidden");
  });

  test("all problems come at once, and advice names arguments and not stack keys", () => {
    expect(graph.thrown.many.split("\n")).toEqual([
      'GaleraCluster "many" nodes[1].user: "" is not a login name.',
      'GaleraCluster "many" serverId: expected at least 1.',
      'GaleraCluster "many" users.root: belongs to the server or to galerakit. Choose another name.',
      'GaleraCluster "many" settings.server_id: cannot be set here: galerakit sets it. Set serverId instead.',
    ]);
    expect(graph.thrown.advice.split("\n")).toEqual([
      expect.stringContaining('"advice" cluster.options.filters.ignoreTables: a.b is in `tables` too'),
      expect.stringMatching(/"advice" settings\.server_id: .* Set serverId instead\.$/),
    ]);
  });

  test("a misspelt argument is a warning", () => {
    expect(warningsOf("misspelt")).toEqual([
      expect.stringContaining('LogRotation "misspelt" kep: is unknown, and ignored. Did you mean keep?'),
      expect.stringContaining('LogRotation "misspelt" host.sshport: is unknown, and ignored. Did you mean sshPort?'),
    ]);
    expect(steps("misspelt")).toHaveLength(1);
  });

  test("a private key in the wrong argument is not shown", () => {
    expect(graph.thrown.swapped).toContain("host.hostKey: this secret is not an Ed25519");
    expect(graph.thrown.swapped).not.toContain("hidden");
  });

  test("an output where a plain value is needed is named as such", () => {
    expect(graph.thrown.early).toMatch(
      /^.* nodes\[0\]: must be a plain value.*\n.* serverId: must be a plain value.*$/,
    );
  });

  test("no step is declared with a bad output", () => {
    expect(graph.errors).toEqual(['LogRotation "stopped" keep: expected at least 1.']);
    expect(steps("stopped")).toEqual([]);
  });

  test("only a preview does without a host's key", async () => {
    expect(graph.thrown.keyless).toContain('host.hostKey: "" is not an Ed25519');
    const preview = await run(
      trials.filter(({ name }) => name === "keyless"),
      true,
    );
    expect(preview.thrown).toEqual({});
  });

  test("a host that is down stays marked", () => {
    const isLeftAlone = ({ name, ignoreChanges }) => [name, ignoreChanges.length > 0];
    expect(Object.fromEntries(steps("away").map(isLeftAlone))).toEqual({
      "away-db1-writer-check": true,
      "away-db2-writer-check": false,
    });
  });

  test("what a stack file would refuse, but works in a program, is taken", () => {
    expect(graph.thrown.loose).toBeUndefined();
    expect(JSON.stringify(steps("loose"))).toContain("rotate 7");
  });
});
