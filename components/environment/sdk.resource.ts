// Loads Pulumi's SDK without the two largest libraries that it asks for at start-up. It uses them only to serialise
// functions, which galerakit never does, and loading them is a quarter of the program's time.
import Module, { createRequire } from "node:module";

const fromSdk = createRequire(require.resolve("@pulumi/pulumi"));
const DEFERRED = ["./typescript-shim", "@npmcli/arborist"];

/** Stands in for a module, and loads the real one when something of it is first read. Gives the way to step aside. */
function defer(name: string): () => void {
  let file: string;
  try {
    file = fromSdk.resolve(name);
  } catch {
    // An SDK of another layout loads as it always does.
    return () => undefined;
  }
  const standIn = new Module(file);
  const stepAside = () => void (fromSdk.cache[file] === standIn && Reflect.deleteProperty(fromSdk.cache, file));
  const read = (_: object, key: string): unknown => {
    // Without this mark, TypeScript's `import * as` would copy every export at once.
    if (key === "__esModule") return true;
    stepAside();
    const real = fromSdk(file) as Record<string, unknown>;
    return key === "default" ? (real.default ?? real) : real[key];
  };
  fromSdk.cache[file] ??= Object.assign(standIn, { loaded: true, exports: new Proxy({}, { get: read }) });
  return stepAside;
}

const standIns = DEFERRED.map(defer);
try {
  fromSdk("./index");
} finally {
  // Other code that asks for these libraries gets the real ones.
  for (const stepAside of standIns) stepAside();
}
