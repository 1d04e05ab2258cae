// pulumi-resource-command: the life cycle of a Command, as in version 1.2.1 of the official provider.
import { randomBytes } from "node:crypto";
import { setMaxListeners } from "node:events";
import { EngineClient } from "@pulumi/pulumi/proto/engine_grpc_pb";
import { LogRequest, LogSeverity } from "@pulumi/pulumi/proto/engine_pb";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { ResourceProviderService } from "@pulumi/pulumi/proto/provider_grpc_pb";
import * as proto from "@pulumi/pulumi/proto/provider_pb";
import { empty, fromStruct, grpc, method, serve, toStruct, type Properties } from "../plugin";
import { commandProviderVersion } from "../versions";
import { check, type CommandInputs } from "./inputs";
import { runLocal } from "./local";
import type { Step } from "./process";
import { changes, containsUnknown, reveal, unknown } from "./properties";
import { runRemote } from "./remote";

const engine = new EngineClient(process.argv.at(-1) ?? "", grpc.credentials.createInsecure());
const cancellation = new AbortController();
setMaxListeners(0, cancellation.signal);

const noOutput = { stdout: "", stderr: "" };
const unknownOutput = { stdout: unknown, stderr: unknown };

function split({ stdout = "", stderr = "", ...inputs }: Properties): { inputs: Properties; output: Properties } {
  return { inputs, output: { stdout, stderr } };
}

/** Runs the first of the named commands that the resource has, and returns the new stdout and stderr. */
async function run(urn: string, state: Properties, ...names: ("create" | "update" | "delete")[]): Promise<Properties> {
  const { stdout, stderr, ...inputs } = reveal(state) as unknown as CommandInputs & typeof noOutput;
  const command = names.map((name) => inputs[name]).find((text) => text !== undefined);
  if (command === undefined) return split(state).output;

  // Messages go one after the other, so that they keep their order.
  let sent: Promise<unknown> = Promise.resolve();
  const log = (severity: LogSeverity) => (message: string) => {
    const request = new LogRequest().setUrn(urn).setSeverity(severity).setMessage(message);
    request.setEphemeral(severity === LogSeverity.INFO);
    sent = sent.then(() => new Promise((resolve) => engine.log(request, resolve)));
  };
  const previous = Object.entries({ PULUMI_COMMAND_STDOUT: stdout, PULUMI_COMMAND_STDERR: stderr });
  const step: Step = {
    command,
    inputs,
    previousOutput: Object.fromEntries(previous.filter(([, text]) => text && inputs.addPreviousOutputInEnv !== false)),
    status: log(LogSeverity.INFO),
    warn: log(LogSeverity.WARNING),
    signal: cancellation.signal,
  };
  try {
    const result = await (inputs.connection ? runRemote(step, inputs.connection) : runLocal(step));
    return { stdout: result.stdout.replace(/\n$/, ""), stderr: result.stderr.replace(/\n$/, "") };
  } finally {
    await sent;
  }
}

function checkInputs(request: proto.CheckRequest): proto.CheckResponse {
  const { inputs, failures } = check(request.getType(), fromStruct(request.getNews()));
  return new proto.CheckResponse()
    .setInputs(toStruct(inputs))
    .setFailuresList(
      failures.map(({ property, reason }) => new proto.CheckFailure().setProperty(property).setReason(reason)),
    );
}

function diff(request: proto.DiffRequest): proto.DiffResponse {
  const { Kind } = proto.PropertyDiff;
  const inPlace = { add: Kind.ADD, delete: Kind.DELETE, update: Kind.UPDATE };
  const replacing = { add: Kind.ADD_REPLACE, delete: Kind.DELETE_REPLACE, update: Kind.UPDATE_REPLACE };
  const found = changes(split(fromStruct(request.getOlds())).inputs, fromStruct(request.getNews()));
  const { DIFF_SOME, DIFF_NONE } = proto.DiffResponse.DiffChanges;
  const response = new proto.DiffResponse().setHasdetaileddiff(true).setChanges(found.length ? DIFF_SOME : DIFF_NONE);
  for (const { path, kind } of found) {
    const replaces = path.startsWith("triggers");
    response.getDetaileddiffMap().set(path, new proto.PropertyDiff().setKind((replaces ? replacing : inPlace)[kind]));
    response.addDiffs(path);
    if (replaces) response.addReplaces(path);
  }
  return response;
}

async function create(request: proto.CreateRequest): Promise<proto.CreateResponse> {
  const inputs = fromStruct(request.getProperties());
  const output = request.getPreview()
    ? unknownOutput
    : await run(request.getUrn(), { ...inputs, ...noOutput }, "create");
  return new proto.CreateResponse()
    .setId(request.getName() + randomBytes(4).toString("hex"))
    .setProperties(toStruct({ ...inputs, ...output }));
}

async function update(request: proto.UpdateRequest): Promise<proto.UpdateResponse> {
  const old = split(fromStruct(request.getOlds()));
  const inputs = fromStruct(request.getNews());
  let output = old.output;
  if (!request.getPreview()) {
    output = await run(request.getUrn(), { ...inputs, ...old.output }, "update", "create");
  } else {
    // The official provider overlooks an input that was only added, and then previews the old output.
    const changed = Object.entries(old.inputs).some(
      ([key, value]) => changes(reveal(value), reveal(inputs[key] ?? null)).length,
    );
    if (changed || containsUnknown(inputs)) output = unknownOutput;
  }
  return new proto.UpdateResponse().setProperties(toStruct({ ...inputs, ...output }));
}

serve(ResourceProviderService, {
  getPluginInfo: method(() => new PluginInfo().setVersion(commandProviderVersion)),
  configure: method(() => new proto.ConfigureResponse().setAcceptsecrets(true).setSupportspreview(true)),
  check: method(checkInputs),
  diff: method(diff),
  create: method(create),
  update: method(update),
  // A refresh runs nothing.
  read: method((request: proto.ReadRequest) =>
    new proto.ReadResponse()
      .setId(request.getId())
      .setProperties(request.getProperties())
      .setInputs(request.getInputs()),
  ),
  delete: method((request: proto.DeleteRequest) =>
    run(request.getUrn(), fromStruct(request.getProperties()), "delete").then(empty),
  ),
  cancel: method(() => {
    cancellation.abort();
    return empty();
  }),
});
