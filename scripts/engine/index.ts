import path from "node:path";
import execa from "execa";
import { findProject, listStackFiles, stackNameOf } from "../../components/config/project";
import { OperationError } from "../../components/core/errors";
import { progress } from "../terminal/output";
import { locateCli } from "./locate";
import { backendEnv, passphraseEnv, type Environment } from "./project";
import { keepStackFile } from "./stack-file";

export { NoEngineError } from "./locate";
export { labPassphrase } from "./project";

export interface EngineOptions {
  /** Download or build an engine if there is none. Without it, that is a `NoEngineError`. */
  install?: boolean;
  /** The stack that `run` works on. For `lab`, it also brings the public passphrase. */
  stack?: string;
  /** A folder of the Pulumi project. The default is the current one. */
  cwd?: string;
  /** Do not say which engine is used. */
  quiet?: boolean;
}

export interface Engine {
  description: string;
  /** Where `run` runs, unless told otherwise. */
  cwd: string;
  /** What to change in `process.env` so that plain `pulumi` is this engine, with the project's backend. */
  env: Environment;
  /** Runs `pulumi`. The options and the result are execa's. */
  run(args: string[], options?: execa.Options): execa.ExecaChildProcess;
}

export async function findEngine(options: EngineOptions = {}): Promise<Engine> {
  const { install = false, stack, cwd = process.cwd(), quiet = false } = options;
  const { description, binary, env: cliEnv } = await locateCli(install, cwd);
  if (!quiet) progress(`Engine: ${description}.`);

  const bin = path.dirname(binary);
  const otherFolders = (process.env.PATH ?? "").split(path.delimiter).filter((folder) => folder !== bin);
  const envIn = (folder: string): Environment => {
    const project = findProject(folder);
    return {
      PATH: [bin, ...otherFolders].join(path.delimiter),
      PULUMI_SKIP_UPDATE_CHECK: "true",
      ...cliEnv,
      ...(project ? backendEnv(project.root) : {}),
      ...passphraseEnv(stack),
    };
  };
  return {
    description,
    cwd,
    get env() {
      return envIn(cwd);
    },
    run(args, runOptions = {}) {
      const folder = runOptions.cwd ?? cwd;
      const env = { ...envIn(folder), ...(stack ? { PULUMI_STACK: stack } : {}), ...runOptions.env };
      return execa(binary, args, { ...runOptions, cwd: folder, env });
    },
  };
}

/** Makes the stack the project's current one, and creates it in the backend if it is new. */
export async function selectStack(engine: Engine, stack: string, options: execa.Options = {}): Promise<void> {
  const file = listStackFiles(options.cwd ?? engine.cwd).find((each) => stackNameOf(each) === stack);
  const restore = file ? keepStackFile(file) : undefined;
  const args = ["stack", "select", "--create", "--non-interactive", "--stack", stack];
  const { failed, stderr } = await engine.run(args, { ...options, reject: false });
  restore?.();
  if (!failed) return;
  if (stderr.includes("passphrase must be set")) {
    throw new OperationError(
      `The stack ${stack} needs a passphrase for its secrets. Set PULUMI_CONFIG_PASSPHRASE or PULUMI_CONFIG_PASSPHRASE_FILE.`,
    );
  }
  throw new OperationError(`Pulumi could not select the stack ${stack}: ${stderr.replace(/^error: /, "")}`);
}
