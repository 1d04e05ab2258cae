import { cpSync, existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";

/** Long enough to fetch every dependency and build the engine on a new machine. */
export const installTimeout = 1_500_000;

/** As in a user's shell: nothing of this checkout's npm, and no state of the developer's. */
const env = {
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) => (/^npm_(?!config_registry)/.test(name) ? [[name]] : [])),
  ),
  PATH: process.env.PATH.split(path.delimiter)
    .filter((folder) => !folder.includes("node_modules"))
    .join(path.delimiter),
  PULUMI_CONFIG_PASSPHRASE: "package test",
};

async function packed(folder) {
  const { stdout } = await execa("npm", ["pack", "--silent", "--pack-destination", folder], { cwd: packageRoot, env });
  return path.join(folder, stdout.split("\n").at(-1));
}

/** A repository of the working tree, so that changes are tested before they are committed. */
async function committed(folder) {
  const repository = path.join(folder, "repository");
  const { stdout } = await execa("git", ["ls-files", "-z", "--cached", "--others", "--exclude-standard"], {
    cwd: packageRoot,
  });
  for (const file of stdout.split("\0").filter((name) => name && existsSync(path.join(packageRoot, name)))) {
    cpSync(path.join(packageRoot, file), path.join(repository, file));
  }
  const git = (...args) =>
    execa("git", ["-c", "user.name=test", "-c", "user.email=test@example.com", ...args], { cwd: repository });
  await git("init");
  await git("add", ".");
  await git("commit", "--no-verify", "--no-gpg-sign", "--message", "Test");
  return `git+file://${repository}`;
}

/** Installs galerakit in an empty folder outside the checkout. */
export async function installPackage(source: "npm pack" | "git") {
  const scratch = realpathSync(mkdtempSync(path.join(tmpdir(), "galerakit-package-")));
  const remove = () => rmSync(scratch, { recursive: true, force: true });
  const folder = path.join(scratch, "my databases");
  mkdirSync(folder);
  const options = { cwd: folder, env: { ...env, PULUMI_BACKEND_URL: `file://${scratch}` }, stdin: "ignore" } as const;
  try {
    const spec = await (source === "git" ? committed(scratch) : packed(scratch));
    await execa("npm", ["install", "--prefix", folder, "--prefer-offline", "--no-audit", "--no-fund", spec], options);
  } catch (error) {
    remove();
    throw error;
  }
  return {
    folder,
    remove,
    installed: path.join(folder, "node_modules", "galerakit"),
    /** Runs shell commands in the folder, with the installed `galerakit` on PATH. A failure throws. */
    shell: async (script) => {
      const preamble = 'set -e; PATH="$PWD/node_modules/.bin:$PATH"';
      return (await execa("sh", ["-c", `${preamble}\n${script}`], options)).stdout;
    },
  };
}
