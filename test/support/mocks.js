// Stands in for AWS behind Pulumi's mocks, with no provider and no network, and records the resource graph.
const pulumi = require("@pulumi/pulumi");
const { getStore } = require("@pulumi/pulumi/runtime/state");

const reveal = (value) => (pulumi.runtime.isRpcSecret(value) ? value.value : value);

/** What AWS answers, given what exists there. */
function answersOf({ instances = [], volumes = [], ami = "ami-00000001", images = [] }) {
  /** `images` are names, newest first, and serve as their own IDs. */
  function published({ filters }) {
    const pattern = new RegExp(`^${filters[0].values[0].replaceAll(".", "\\.").replaceAll("*", ".*")}$`);
    return images.filter((name) => pattern.test(name));
  }

  return {
    getInstances: () => ({ ids: Object.keys(instances) }),
    getInstance: ({ instanceId }) => instances[instanceId],
    getEbsVolumes: () => ({ ids: Object.keys(volumes) }),
    getVolume: ({ filters }) => volumes[filters[0].values[0]],
    getAmi: (query) => ({ id: published(query)[0] ?? ami }),
    getAmiIds: (query) => ({ ids: published(query) }),
    getInstanceType: ({ instanceType }) => ({
      ebsNvmeSupport: instanceType.startsWith("t2.") ? "unsupported" : "required",
      supportedArchitectures: [/^\w\dg/.test(instanceType) ? "arm64" : "x86_64"],
    }),
    getSubnet: ({ id }) => ({
      id,
      vpcId: "vpc-00000001",
      availabilityZone: `eu-central-1${id.at(-1)}`,
      cidrBlock: `10.9.${parseInt(id.at(-1), 16)}.0/24`,
    }),
  };
}

let addresses = 0;
async function newResource({ type, name, inputs }, stdoutOf) {
  const kind = type.split(":").at(-1);
  const computed = {
    NetworkInterface: () => ({ privateIp: `10.42.0.${++addresses}` }),
    Eip: () => ({ publicIp: "198.51.100.7", allocationId: "eipalloc-1" }),
    LoadBalancer: () => ({ dnsName: "gk-1.elb.example.com" }),
    Bucket: () => ({ bucket: "galerakit-1" }),
    Command: async () => ({ stdout: await stdoutOf(name, inputs.create ?? "", reveal(inputs.stdin)) }),
  };
  const state = { name, arn: `arn:${kind}:${name}`, region: "eu-central-1", ...inputs, ...(await computed[kind]?.()) };
  return { id: kind === "Volume" ? `vol-${name}` : `${kind}:${name}`, state };
}

/** As the engine makes it, with the types of all parents. The mocks' own has the nearest one's only. */
function urnOf(parent, type, name) {
  const types = parent ? `${parent.split("::")[2]}$${type}` : type;
  return `urn:pulumi:${pulumi.getStack()}::${pulumi.getProject()}::${types}::${name}`;
}

function describe(request) {
  return {
    kind: request.getType().split(":").at(-1),
    name: request.getName(),
    urn: urnOf(request.getParent(), request.getType(), request.getName()),
    aliases: request.getAliasurnsList(),
    inputs: request.getObject().toJavaScript(),
    protect: request.getProtect(),
    ignoreChanges: request.getIgnorechangesList(),
    deleteBeforeReplace: request.getDeletebeforereplace(),
    deleteTimeout: request.getCustomtimeouts()?.getDelete(),
    secretOutputs: request.getAdditionalsecretoutputsList(),
    after: request.getDependenciesList().map((urn) => urn.split(":").slice(-3).join(":")),
  };
}

/** Runs `program` under the mocks, and prints the graph as JSON when the process ends. */
function printGraph(program, { stack = "aws", existing = {}, stdoutOf, preview = false, graph = {} }) {
  Object.assign(graph, { resources: [], calls: [], errors: [] });
  const answers = answersOf(existing);
  const call = ({ token, inputs }) => {
    const name = token.split(":").at(-1);
    graph.calls.push({ name, inputs });
    return answers[name](inputs);
  };
  async function main() {
    const mocks = { newResource: (resource) => newResource(resource, stdoutOf), call };
    await pulumi.runtime.setMocks(mocks, "galerakit", stack, preview);
    // The mocks are not told a resource's options, but the monitor behind them is.
    const monitor = pulumi.runtime.getMonitor();
    monitor.newUrn = urnOf;
    // The SDK then works out each alias as a URN, those that a child inherits too.
    getStore().supportsAliasSpecs = false;
    const register = monitor.registerResource.bind(monitor);
    monitor.registerResource = (request, callback) => {
      graph.resources.push(describe(request));
      return register(request, callback);
    };
    await program();
  }
  const fail = (error) => graph.errors.includes(error.message) || graph.errors.push(error.message);
  process.on("unhandledRejection", fail);
  process.once("beforeExit", () => {
    // After a refusal the SDK would fail the process for the promises that it leaves.
    if (graph.errors.length > 0) process.removeAllListeners("exit");
    process.stdout.write(JSON.stringify(graph));
  });
  main().catch(fail);
}

module.exports = { printGraph };
