// `galerakit/program`: the library, for the entry of a Pulumi program. It is faster, because it changes two things for
// the whole process, which a library must not do.
import "./environment/sdk.resource";

// The SDK records a stack trace for every promise, which is a third of the time that a large stack's preview takes.
if (!process.env.GALERAKIT_DEBUG) Error.stackTraceLimit = 0;

export * from "./index";
