// Chooses a Pulumi CLI: the one on PATH, the official release through the npm package, or the offline build.
import { existsSync, realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { homedir } from "node:os";
import path from "node:path";
import execa from "execa";
import { OperationError } from "../../components/core/errors";
import { progress } from "../terminal/output";
import { installPlugins, offlineBinary, offlineHome } from "./offline";
import { buildCli, findGo } from "./offline/build";
import { cliVersion, commandProviderVersion } from "./offline/versions";

export interface Cli {
  description: string;
  binary: string;
  env: Record<string, string>;
}

/** No engine is installed, and none could or might be. The message says how to get one. */
export class NoEngineError extends OperationError {}

export const DEFAULT_RELEASE = "3.265.0";

/** The npm package `pulumi` downloads the release of its own version. A project chooses one by installing it. */
function releaseVersion(cwd: string): string {
  try {
    return (createRequire(path.resolve(cwd, "package.json"))("pulumi/package.json") as { version: string }).version;
  } catch {
    return DEFAULT_RELEASE;
  }
}

const installAdvice = "Install the Pulumi CLI: https://www.pulumi.com/docs/install/";

/** The user's own Pulumi folder, also in a shell that `galerakit env` pointed at the offline engine's. */
export function userPulumiHome(): string {
  const { PULUMI_HOME } = process.env;
  return PULUMI_HOME && PULUMI_HOME !== offlineHome() ? PULUMI_HOME : path.join(homedir(), ".pulumi");
}

function onPath(): Cli | undefined {
  const binary = (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, process.platform === "win32" ? "pulumi.exe" : "pulumi"))
    // npm may put its package's downloader on PATH, and `galerakit env` the offline build. Each has its own turn.
    .find((file) => existsSync(file) && file !== offlineBinary() && !realpathSync(file).endsWith("run.js"));
  return binary ? { description: `Pulumi at ${binary}`, binary, env: {} } : undefined;
}

/** The release that the npm package has downloaded. Offline, it is of use only if it has its provider too. */
function downloaded(offline: boolean, cwd: string): Cli | undefined {
  const version = process.env.PULUMI_VERSION || releaseVersion(cwd);
  const binary = path.join(userPulumiHome(), "versions", version, "bin", "pulumi");
  const provider = path.join(userPulumiHome(), "plugins", `resource-command-v${commandProviderVersion}`);
  if (!existsSync(binary) || (offline && !existsSync(provider))) return undefined;
  return { description: `Pulumi ${version}, the official release`, binary, env: { PULUMI_HOME: userPulumiHome() } };
}

async function download(cwd: string): Promise<Cli | undefined> {
  progress("Pulumi is not installed. Downloading the official release.");
  // It is only an optional peer: a dependency would be on PATH for @pulumi/command's install script, and every `npm ci`
  // would download. npm runs the project's copy if there is one, and otherwise fetches the package.
  const args = ["exec", "--yes", `--package=pulumi@${releaseVersion(cwd)}`, "--", "pulumi", "version"];
  const { failed, stderr = "" } = await execa("npm", args, {
    cwd,
    env: { PULUMI_HOME: userPulumiHome(), PULUMI_SKIP_UPDATE_CHECK: "true" },
    timeout: 300_000,
    reject: false,
  });
  if (failed) progress(`The download failed (${stderr.split("\n").at(-1)}). GALERAKIT_OFFLINE=1 skips it.`);
  return downloaded(false, cwd);
}

function built(): Cli | undefined {
  if (!existsSync(offlineBinary())) return undefined;
  const description = `Pulumi ${cliVersion} built from source, with galerakit's offline plugins`;
  return { description, binary: offlineBinary(), env: installPlugins() };
}

async function build(): Promise<Cli | undefined> {
  const go = await findGo();
  if (go) await buildCli(go, offlineBinary());
  return built();
}

export async function locateCli(install: boolean, cwd: string): Promise<Cli> {
  const offline = process.env.GALERAKIT_OFFLINE === "1";
  const present = onPath() ?? downloaded(offline, cwd) ?? built();
  if (present) return present;
  if (!install)
    throw new NoEngineError(`No Pulumi engine is installed. Run galerakit env to get one. ${installAdvice}`);
  const installed = (offline ? undefined : await download(cwd)) ?? (await build());
  if (installed) return installed;
  throw new NoEngineError(
    `No Pulumi engine is installed, and none could be downloaded.\n${installAdvice}\n` +
      "Or install Go 1.21 or later and run this again, to build it from source.",
  );
}
