// The builds of galerakit that a lab stack can run: this checkout, and the last release.
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";
import { InputError, OperationError } from "../../../components/core/errors";

const LAST_RELEASE = "6c1408b";

export type Build = "checkout" | "release";

/** The build that GALERAKIT_LAB_BUILD names. */
export function defaultBuild(): Build {
  const build = process.env.GALERAKIT_LAB_BUILD || "checkout";
  if (build === "checkout" || build === "release") return build;
  throw InputError.at("GALERAKIT_LAB_BUILD", `${build} is not a build. Use checkout or release.`);
}

/** Copies a commit out of a checkout's history, into a folder from which Node finds that checkout's node_modules. */
export async function exportCommit(checkout: string, commit: string): Promise<string> {
  const folder = path.join(checkout, ".galerakit", "builds", commit);
  if (existsSync(folder)) return folder;
  const archive = await execa("git", ["archive", commit], { cwd: checkout, encoding: null, reject: false });
  if (archive.failed) {
    throw new OperationError(
      `git cannot read the commit ${commit} in ${checkout} (${String(archive.stderr ?? "").trim()}). ` +
        "In a shallow clone, run: git fetch --unshallow",
    );
  }
  mkdirSync(path.dirname(folder), { recursive: true });
  // Renamed into place, so that an interrupted copy is never taken for a whole one.
  const draft = mkdtempSync(`${folder}.`);
  try {
    await execa("tar", ["-x", "-C", draft], { input: archive.stdout });
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** The folder of the build's package.json. */
export async function buildRoot(build: Build): Promise<string> {
  return build === "release" ? exportCommit(packageRoot, LAST_RELEASE) : packageRoot;
}
