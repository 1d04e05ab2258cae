// node stack-program.js PACKAGE STACK [CODE]: previews a stack of ./stacks/ under Pulumi's mocks, and prints its resource
// graph. CODE is the text of a program to run in place of the usual one.
const { execSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const { createRequire } = require("node:module");
const path = require("node:path");
const pulumi = require("@pulumi/pulumi");
const { parse } = require("yaml");
const { printGraph } = require("./mocks");

const [root, stack, code] = process.argv.slice(2);
const { config } = parse(readFileSync(path.join(__dirname, "stacks", `${stack}.yaml`), "utf8"));
// The SDK would record a stack trace for every promise.
Error.stackTraceLimit = 0;
const graph = {};
// Under the mocks the SDK prints the program's messages, and standard output is for the graph.
console.log = console.error;

/** What the steps whose results the program reads would print. */
function stdoutOf(_, command, stdin) {
  if (command.includes("tls/authority")) return execSync(command, { cwd: root, input: stdin, encoding: "utf8" });
  if (command.includes("environment/password")) return "generated";
  if (!command.includes("aws/launch")) return "";
  const hostKey = { publicKey: "ssh-ed25519 AAAA", privateKey: "none" };
  return JSON.stringify({ ...JSON.parse(stdin), userData: "#cloud-config", bootKey: hostKey.publicKey, hostKey });
}

function program() {
  const entries = Object.entries(config).map(([key, value]) => [key, JSON.stringify(value)]);
  pulumi.runtime.setAllConfig(Object.fromEntries(entries));
  const main = { exports: {} };
  const run = new Function("require", "module", code ?? 'module.exports = require("galerakit").deployStack();');
  run(createRequire(path.join(root, "package.json")), main);
  graph.outputs = Object.keys(main.exports);
}

printGraph(program, { stack, stdoutOf, preview: true, graph });
