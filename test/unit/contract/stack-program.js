// node stack-program.js PACKAGE STACK: previews a stack of ./stacks/ under Pulumi's mocks, and prints its resource graph.
const { execSync } = require("node:child_process");
const { readFileSync } = require("node:fs");
const path = require("node:path");
const pulumi = require("@pulumi/pulumi");
const { parse } = require("yaml");
const { printGraph } = require("../../support/mocks");

const [root, stack] = process.argv.slice(2);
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
  graph.outputs = Object.keys(require(path.join(root, "dist/components")).deployStack());
}

printGraph(program, { stack, stdoutOf, preview: true, graph });
