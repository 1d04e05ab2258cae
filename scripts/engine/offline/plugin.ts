// What both plugins share: a gRPC server that speaks Pulumi's plugin protocol.
import { createRequire } from "node:module";
import type * as Grpc from "@grpc/grpc-js";
import type { JavaScriptValue, Struct as StructMessage } from "google-protobuf/google/protobuf/struct_pb";
import { messageOf } from "../../../components/core/errors";

// The SDK's own copies, which its generated messages expect. The SDK's index is never loaded: it is slow to start.
const fromSdk = createRequire(require.resolve("@pulumi/pulumi/package.json"));
export const grpc = fromSdk("@grpc/grpc-js") as typeof Grpc;
const { Struct } = fromSdk("google-protobuf/google/protobuf/struct_pb") as { Struct: typeof StructMessage };
const { Empty } = fromSdk("google-protobuf/google/protobuf/empty_pb") as { Empty: new () => object };

export type Value = JavaScriptValue;
export type Properties = Record<string, Value>;

export const empty = (): object => new Empty();
export const toStruct = (properties: Properties): StructMessage => Struct.fromJavaScript(properties);
export const fromStruct = (struct: StructMessage | undefined): Properties => struct?.toJavaScript() ?? {};

/** Turns a function from request to response into a gRPC method. What it throws reaches the user as the error. */
export function method<Request>(answer: (request: Request) => unknown): Grpc.handleUnaryCall<Request, unknown> {
  return (call, reply) => {
    Promise.resolve(call.request)
      .then(answer)
      .then(
        (response) => reply(null, response),
        // gRPC carries error text in a header, whose size is limited; see `shorten`.
        (error: unknown) => reply({ code: grpc.status.UNKNOWN, details: shorten(messageOf(error)) }),
      );
  };
}

const maxErrorLength = 16_000;

function shorten(text: string): string {
  if (text.length <= maxErrorLength) return text;
  const kept = `${text.slice(0, maxErrorLength / 4)}\n[...]\n${text.slice((-maxErrorLength * 3) / 4)}`;
  // The round trip mends a surrogate pair that was cut in two.
  return Buffer.from(kept).toString();
}

/** Serves until the engine ends the process. Methods that are left out answer "unimplemented". */
export function serve(service: Grpc.ServiceDefinition, methods: Grpc.UntypedServiceImplementation): void {
  const server = new grpc.Server({ "grpc.max_receive_message_length": 400 * 1024 * 1024 });
  server.addService(service, methods);
  server.bindAsync("127.0.0.1:0", grpc.ServerCredentials.createInsecure(), (error, port) => {
    if (error) throw error;
    process.stdout.write(`${port}\n`);
  });
  // An engine that was killed cannot end its plugins.
  const engine = process.ppid;
  setInterval(() => process.ppid !== engine && process.exit(1), 1000);
}
