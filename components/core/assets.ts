import { readFileSync } from "node:fs";
import path from "node:path";

const parent = path.resolve(__dirname, "../..");

/** The folder of galerakit's package.json, whether this code runs from the source or from dist/. */
export const packageRoot = path.basename(parent) === "dist" ? path.dirname(parent) : parent;

const cache = new Map<string, string>();

/** Reads a host script or data file that ships with the package, by its path under components/. */
export function readAsset(file: string): string {
  const text = cache.get(file) ?? readFileSync(path.join(packageRoot, "components", file), "utf8");
  cache.set(file, text);
  return text;
}
