// Throw-away MariaDB servers on one lab host's loopback address, for fault tests that need no stack.
import { readFileSync } from "node:fs";
import path from "node:path";
import { labSite } from "../../../../scripts/dev/harness";
import { labExec } from "../../../../scripts/lab";

export const [HOST] = labSite().spares;
/** One for each catalogued MariaDB series, unless GALERAKIT_LAB_IMAGES names fewer. */
export const IMAGES = (process.env.GALERAKIT_LAB_IMAGES ?? "debian13,debian12").split(",");

const read = (name: string) => readFileSync(path.join(__dirname, name), "utf8");

/** Runs a script after servers.sh. It prints sections that each begin with "@@ title", which come back by title. */
export async function runWithServers(script: string): Promise<Record<string, string>> {
  const output = await labExec(HOST, `${read("servers.sh")}\n${script}`).catch((error) => {
    throw new Error(error.message.slice(-4000));
  });
  const sections = output.split(/^@@ /m).slice(1);
  return Object.fromEntries(sections.map((text) => [text.split("\n", 1)[0], text.replace(/^.*\n?/, "")]));
}

/** Gives the error logs that tell of the faults, by name. */
export const causeFaults = () => runWithServers(read("faults.sh"));
