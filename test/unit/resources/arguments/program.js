// node program.js: makes components under Pulumi's mocks, and prints what became of each trial on standard input.
const { buffer } = require("node:stream/consumers");
const { deserialize } = require("node:v8");
const galerakit = require("../../../../dist/components/program");
const pulumi = require("@pulumi/pulumi");
const { markAway } = require("../../../../dist/components/host/step.resource");
const { printGraph } = require("../../../support/mocks");

const graph = { thrown: {}, warnings: [] };
console.warn = (text) => graph.warnings.push(text);
console.log = console.error;

/** Outputs cannot be sent to a process, so `{ $output: value }`, `$secret`, `$promise` and `$away` stand for them. */
function revive(value) {
  if (typeof value !== "object" || value === null) return value;
  if ("$output" in value) return pulumi.output(value.$output);
  if ("$secret" in value) return pulumi.secret(value.$secret);
  if ("$promise" in value) return Promise.resolve(value.$promise);
  if ("$away" in value) return markAway(value.$away) ?? value.$away;
  if (Array.isArray(value)) return value.map(revive);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, revive(inner)]));
}

function stdoutOf(_, command, stdin) {
  if (!command.includes("aws/launch")) return "";
  const hostKey = { publicKey: "ssh-ed25519 AAAA", privateKey: "none" };
  return JSON.stringify({ ...JSON.parse(stdin), userData: "#cloud-config", bootKey: hostKey.publicKey, hostKey });
}

function program(trials) {
  for (const { component, name, args } of trials) {
    try {
      new galerakit[component](name, revive(args));
    } catch (error) {
      graph.thrown[name] = error.message;
    }
  }
}

buffer(process.stdin).then((bytes) => {
  const { trials, preview } = deserialize(bytes);
  printGraph(() => program(trials), { stdoutOf, preview, graph });
});
