// Builds the real Pulumi CLI from the Go module that cli/ pins. Go's own caches let an interrupted build resume.
import { mkdirSync, renameSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";
import { OperationError } from "../../../components/core/errors";
import { progress } from "../../terminal/output";
import { cliVersion } from "./versions";

const cliPackage = "github.com/pulumi/pulumi/pkg/v3/cmd/pulumi";
const versionVariable = "github.com/pulumi/pulumi/sdk/v3/go/common/version.Version";

/** The first Go that is 1.21 or later: from that release on, Go fetches the newer toolchain that a module asks for. */
export async function findGo(): Promise<string | undefined> {
  for (const go of ["go", "/usr/local/go/bin/go"]) {
    const { stdout = "" } = await execa(go, ["version"], { reject: false });
    if (Number(/ go1\.(\d+)/.exec(stdout)?.[1]) >= 21) return go;
  }
  return undefined;
}

export async function buildCli(go: string, binary: string): Promise<void> {
  const options = {
    cwd: path.join(packageRoot, "scripts/engine/offline/cli"),
    env: { CGO_ENABLED: "0", GOWORK: "off" },
    reject: false,
  };
  progress(`Building Pulumi ${cliVersion} from source into ${path.dirname(binary)}. This takes a few minutes, once.`);
  let state = (): string => "fetching Go modules";
  const ticker = setInterval(() => progress(`Pulumi: ${state()}`), 20_000);
  try {
    const total = succeeded(await execa(go, ["list", "-deps", cliPackage], options)).split("\n").length;
    let compiled = 0;
    state = () => `${compiled} packages compiled, of at most ${total}`;

    mkdirSync(path.dirname(binary), { recursive: true });
    const draft = `${binary}.${process.pid}`;
    const linkerFlags = `-s -w -X ${versionVariable}=v${cliVersion}`;
    const build = execa(
      go,
      ["build", "-v", "-buildvcs=false", "-ldflags", linkerFlags, "-o", draft, cliPackage],
      options,
    );
    build.stderr?.on("data", (names: Buffer) => (compiled += names.toString().split("\n").length - 1));
    succeeded(await build);
    progress("Pulumi is built.");
    renameSync(draft, binary);
  } finally {
    clearInterval(ticker);
  }
}

function succeeded({ failed, stdout, stderr }: execa.ExecaReturnValue): string {
  if (!failed) return stdout;
  const lastLines = stderr.split("\n").slice(-10).join("\n");
  throw new OperationError(
    `Pulumi did not build:\n${lastLines}\nRun the command again to resume, or install Pulumi: https://www.pulumi.com/docs/install/`,
  );
}
