// Installs the Debian packages that the lab and the tests need on this machine.
import { existsSync } from "node:fs";
import execa from "execa";
import { OperationError } from "../../components/core/errors";
import { ask } from "../terminal/confirm";
import { progress } from "../terminal/output";

export interface PackageRequest {
  /** What needs the packages, as the subject of a sentence: "The lab". */
  purpose: string;
  /** Install without asking. Without a terminal nobody is asked. */
  yes?: boolean;
}

export const hasApt = () => existsSync("/usr/bin/apt-get");

async function missingPackages(names: string[]): Promise<string[]> {
  const query = ["--show", "--showformat=${Package} ${db:Status-Status}\\n", ...names];
  // dpkg-query fails when it has never heard of a package, but still lists the others.
  const { stdout = "" } = await execa("dpkg-query", query, { reject: false });
  const lines = stdout.split("\n");
  return names.filter((name) => !lines.includes(`${name} installed`));
}

async function userAgrees(): Promise<boolean> {
  const answer = (await ask("Install them with apt-get? [Y/n] ")) ?? "no";
  return /^(y|yes|)$/i.test(answer.trim());
}

function aptGet(...args: string[]) {
  const options = ["-o", "DPkg::Lock::Timeout=600", "-qq"];
  return execa("apt-get", [...options, ...args], {
    env: { DEBIAN_FRONTEND: "noninteractive" },
    stdin: "ignore",
    all: true,
    reject: false,
  });
}

async function install(names: string[], { purpose, yes }: PackageRequest): Promise<void> {
  const missing = await missingPackages(names);
  if (missing.length === 0) return;
  const need = `${purpose} needs packages that are not installed: ${missing.join(", ")}.`;
  const byHand = `Install them with: sudo apt-get install ${missing.join(" ")}`;
  if (!hasApt()) throw new OperationError(`${need} This machine has no apt; install their equivalents.`);
  if (process.getuid?.() !== 0) throw new OperationError(`${need} ${byHand}`);

  progress(need);
  if (!yes && process.stdin.isTTY && process.stderr.isTTY && !(await userAgrees())) {
    throw new OperationError(`Nothing was installed. ${byHand}`);
  }
  progress(`Installing ${missing.join(", ")} with apt-get`);
  // One unreachable third-party source fails the update, yet the install may well succeed.
  await aptGet("update");
  const { failed, all = "" } = await aptGet("install", "--yes", "--no-install-recommends", ...missing);
  if (failed) throw new OperationError(`apt-get could not install them:\n${all.split("\n").slice(-15).join("\n")}`);
}

let queue: Promise<unknown> = Promise.resolve();

/** Installs those of the Debian packages that are missing. It says so, and asks first on a terminal. */
export function ensurePackages(names: string[], request: PackageRequest): Promise<void> {
  // Callers that work in parallel take turns at the terminal and at apt.
  const turn = queue.then(() => install(names, request));
  queue = turn.catch(() => undefined);
  return turn;
}
