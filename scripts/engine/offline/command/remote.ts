// One remote step: a new SSH connection, with the official provider's retries and error text.
import { readFileSync, truncateSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf } from "../../../../components/core/errors";
import { shellQuote } from "../../../../components/host/quote";
import type { Hop } from "./inputs";
import { commandFailed, runProcess, type Finished, type Step } from "./process";
import { Scratch } from "./scratch";
import { dialError, endpointOf, isAuthenticated, prepareClient, type Client } from "./ssh";

interface Route {
  target: Hop & Client;
  proxy?: Hop & Client;
}

export async function runRemote(step: Step, connection: Hop & { proxy?: Hop }): Promise<Finished> {
  const scratch = new Scratch();
  try {
    const route: Route = { target: { ...connection, ...(await prepareClient(connection, scratch)) } };
    if (connection.proxy) {
      const client = await prepareClient(connection.proxy, scratch).catch((error: unknown) => {
        throw new Error(`proxy: ${messageOf(error)}`);
      });
      route.proxy = { ...connection.proxy, ...client };
    }
    const variables = { ...step.inputs.environment, ...step.previousOutput };
    await checkAccepted(route, step, variables);
    const result = await session(route, step, variables);
    if (result.code === 0) return result;
    throw commandFailed(exitReason(result, readFileSync(route.target.log, "utf8")), step.command, result.combined);
  } finally {
    scratch.remove();
  }
}

function exitReason({ code }: Finished, log: string): string {
  if (log.includes("rtype exit-status")) return `Process exited with status ${code}`;
  if (log.includes("rtype exit-signal")) return "Process exited from a signal";
  return "wait: remote command exited without exit status or exit signal";
}

/** OpenSSH does not tell when a server refuses a variable, so a connection of its own asks what arrived. */
async function checkAccepted(route: Route, step: Step, variables: Record<string, string>): Promise<void> {
  const names = Object.keys(variables);
  if (names.length === 0) return;
  const command = names.map((name) => `printenv ${shellQuote(name)} >/dev/null || echo ${shellQuote(name)}`).join("; ");
  const { stdout } = await session(route, { ...step, command, inputs: { logging: "none" } }, variables);
  for (const name of names.filter((name) => stdout.split("\n").includes(name))) {
    step.warn(`Unable to set '${name}'. The SSH server must list it under AcceptEnv.`);
    if (name in step.previousOutput) continue;
    throw new Error(`could not set environment variable "${name}": ssh: setenv failed`);
  }
}

function commandLine({ target, proxy }: Route, command: string, variableNames: string[]): string[] {
  const options = variableNames.map((name) => `-oSendEnv=${name}`);
  if (proxy) {
    const env = Object.entries(proxy.env).map(([name, value]) => `${name}=${value}`);
    const words = ["env", ...env, ...proxy.argv, "-W", endpointOf(target), "--", proxy.host];
    options.push(`-oProxyCommand=${words.map((word) => shellQuote(word).replaceAll("%", "%%")).join(" ")}`);
  }
  // An empty command would start a login shell that reads stdin.
  return [...target.argv, ...options, "--", target.host, command || ":"];
}

/** Dials until a login succeeds. A command that has started is never run again. */
async function session(route: Route, step: Step, variables: Record<string, string>): Promise<Finished> {
  const { target, proxy } = route;
  const argv = commandLine(route, step.command, Object.keys(variables));
  const env = { ...process.env, ...target.env, ...variables };
  for (let failures = 0; ; failures++) {
    for (const client of proxy ? [target, proxy] : [target]) truncateSync(client.log);
    const result = await runProcess(argv, { env }, step);
    if (result.code !== 255 || isAuthenticated(readFileSync(target.log, "utf8"))) return result;

    const { activity, limit, reason } = diagnose(route);
    if (limit >= 0 && failures >= limit) {
      throw new Error(`${proxy ? "proxy: " : ""}after ${failures} failed attempts: ${reason}`);
    }
    step.status(`${activity} ${failures + 1}/${limit < 0 ? "inf" : limit} failed: retrying`);
    await sleep(Math.min(100 * 1.5 ** failures, 5000), undefined, { signal: step.signal });
  }
}

function diagnose({ target, proxy }: Route): { activity: string; limit: number; reason: string } {
  const proxyLog = proxy ? readFileSync(proxy.log, "utf8") : "";
  if (proxy && !isAuthenticated(proxyLog)) {
    return { activity: "Dial proxy", limit: proxy.dialErrorLimit, reason: dialError(proxy, proxyLog) };
  }
  const limit = target.dialErrorLimit;
  const [, kind, detail] = /open failed: ([^:]+): (.+?)\r?$/m.exec(proxyLog) ?? [];
  if (kind) return { activity: "Dial from proxy", limit, reason: `ssh: rejected: ${kind} ("${detail}")` };
  return { activity: "Dial", limit, reason: dialError(target, readFileSync(target.log, "utf8")) };
}
