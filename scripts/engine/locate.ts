// Chooses a Pulumi CLI: the one on PATH, the official release through the npm package, or the offline build.
import { existsSync, realpathSync } from "node:fs";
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

/** The version of the npm package `pulumi`, and so of the release that it downloads. */
const releaseVersion = "3.265.0";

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
function downloaded(offline: boolean): Cli | undefined {
  const version = process.env.PULUMI_VERSION || releaseVersion;
  const binary = path.join(userPulumiHome(), "versions", version, "bin", "pulumi");
  const provider = path.join(userPulumiHome(), "plugins", `resource-command-v${commandProviderVersion}`);
  if (!existsSync(binary) || (offline && !existsSync(provider))) return undefined;
  return { description: `Pulumi ${version}, the official release`, binary, env: { PULUMI_HOME: userPulumiHome() } };
}

async function download(): Promise<Cli | undefined> {
  progress("Pulumi is not installed. Downloading the official release.");
  // As a dependency it would be on PATH for @pulumi/command's install script, and every `npm ci` would download.
  const args = ["exec", "--yes", `--package=pulumi@${releaseVersion}`, "--", "pulumi", "version"];
  const { failed, stderr = "" } = await execa("npm", args, {
    env: { PULUMI_HOME: userPulumiHome(), PULUMI_SKIP_UPDATE_CHECK: "true" },
    timeout: 300_000,
    reject: false,
  });
  if (failed) progress(`The download failed (${stderr.split("\n").at(-1)}). GALERAKIT_OFFLINE=1 skips it.`);
  return downloaded(false);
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

export async function locateCli(install: boolean): Promise<Cli> {
  const offline = process.env.GALERAKIT_OFFLINE === "1";
  const present = onPath() ?? downloaded(offline) ?? built();
  if (present) return present;
  if (!install)
    throw new NoEngineError(`No Pulumi engine is installed. Run galerakit env to get one. ${installAdvice}`);
  const installed = (offline ? undefined : await download()) ?? (await build());
  if (installed) return installed;
  throw new NoEngineError(
    `No Pulumi engine is installed, and none could be downloaded.\n${installAdvice}\n` +
      "Or install Go 1.21 or later and run this again, to build it from source.",
  );
}
