// pulumi-language-nodejs: starts the project's program with the SDK's own runner.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { LanguageRuntimeService } from "@pulumi/pulumi/proto/language_grpc_pb";
import { GetRequiredPluginsResponse, type RunRequest, RunResponse } from "@pulumi/pulumi/proto/language_pb";
import { PluginInfo } from "@pulumi/pulumi/proto/plugin_pb";
import { fromStruct, method, serve, type Properties } from "./plugin";

/** The runner's exit code after it has sent its error to the engine. */
const alreadyReported = 32;
const engineAddress = process.argv.at(-1) ?? "";

function runtimeEnv(options: Properties): NodeJS.ProcessEnv {
  const { typescript = true, tsconfig, ...others } = options;
  const unknown = Object.keys(others).filter((name) => name !== "packagemanager");
  if (unknown.length > 0) throw new Error(`The offline engine does not implement the runtime option ${unknown[0]}.`);
  return {
    PULUMI_NODEJS_TYPESCRIPT: typescript ? "true" : undefined,
    PULUMI_NODEJS_TSCONFIG_PATH: typeof tsconfig === "string" ? tsconfig : undefined,
  };
}

function findRunner(directory: string): string {
  try {
    return require.resolve("@pulumi/pulumi/cmd/run", { paths: [directory] });
  } catch {
    throw new Error(`@pulumi/pulumi is not installed in ${directory}. Run npm install there.`);
  }
}

async function run(request: RunRequest): Promise<RunResponse> {
  const info = request.getInfo();
  if (!info) throw new Error("The engine did not say which program to run.");
  const flags = {
    monitor: request.getMonitorAddress(),
    engine: engineAddress,
    organization: request.getOrganization(),
    project: request.getProject(),
    "root-directory": info.getRootDirectory(),
    stack: request.getStack(),
    pwd: info.getProgramDirectory(),
    parallel: request.getParallel(),
  };
  const args = [
    findRunner(info.getProgramDirectory()),
    ...Object.entries(flags).map(([name, value]) => `--${name}=${value}`),
    `--dry-run=${request.getDryrun()}`,
    info.getEntryPoint(),
  ];
  const env = {
    ...process.env,
    ...runtimeEnv(fromStruct(info.getOptions())),
    PULUMI_CONFIG: JSON.stringify(Object.fromEntries(request.getConfigMap().toArray())),
    PULUMI_CONFIG_SECRET_KEYS: JSON.stringify(request.getConfigsecretkeysList()),
  };
  const program = spawn(process.execPath, args, { env, stdio: ["ignore", "inherit", "inherit"] });
  const [code, signal] = (await once(program, "exit")) as [number | null, string | null];

  const response = new RunResponse();
  if (code === alreadyReported) response.setBail(true);
  else if (code !== 0) response.setError(`Program exited with non-zero exit code: ${code ?? signal}`);
  return response;
}

serve(LanguageRuntimeService, {
  getPluginInfo: method(() => new PluginInfo()),
  getRequiredPlugins: method(() => new GetRequiredPluginsResponse()),
  run: method(run),
});
