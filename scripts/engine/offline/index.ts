// The offline engine's place in the cache: the CLI built from source, and a private PULUMI_HOME with the two plugins.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import path from "node:path";
import { packageRoot } from "../../../components/core/assets";
import { cliVersion, commandProviderVersion } from "./versions";

export function offlineBinary(): string {
  const cache = process.env.GALERAKIT_CACHE || path.join(homedir(), ".cache", "galerakit");
  return path.resolve(cache, `engine-${cliVersion}`, "bin", "pulumi");
}

export function offlineHome(): string {
  return path.join(offlineBinary(), "..", "..", "home");
}

/** Puts the plugins where the CLI looks for them, and returns the environment that it needs. */
export function installPlugins(): Record<string, string> {
  const provider = `plugins/resource-command-v${commandProviderVersion}/pulumi-resource-command`;
  writeLauncher(path.join(offlineBinary(), "..", "pulumi-language-nodejs"), "language-host.js");
  writeLauncher(path.join(offlineHome(), provider), "command/provider.js");
  return {
    PULUMI_HOME: offlineHome(),
    PULUMI_DISABLE_AUTOMATIC_PLUGIN_ACQUISITION: "true",
    // Every copy of galerakit on the machine shares the cache, and each runs its own plugins.
    GALERAKIT_PLUGINS: path.join(packageRoot, "dist/scripts/engine/offline"),
  };
}

function writeLauncher(file: string, script: string): void {
  const text = `#!/bin/sh\nexec node "\${GALERAKIT_PLUGINS:?is set by galerakit env}/${script}" "$@"\n`;
  if (existsSync(file) && readFileSync(file, "utf8") === text) return;
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(`${file}.${process.pid}`, text, { mode: 0o755 });
  renameSync(`${file}.${process.pid}`, file);
}
