// Writes components/mariadb/settings/variables/<series>.json from real servers. See docs/settings.md.
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { packageRoot } from "../../../components/core/assets";
import { InputError, reportError } from "../../../components/core/errors";
import type { VariableTable } from "../../../components/mariadb/settings/variable-table";
import { labExec } from "../../lab";
import { progress } from "../../terminal/output";
import { parseProbe } from "./parse";

const USAGE = "name lab hosts, or the absolute paths of folders that MariaDB's packages were unpacked into.";

async function probe(source: string): Promise<string> {
  const file = path.join(packageRoot, "scripts/dev/variables/probe.sh");
  if (!path.isAbsolute(source)) return labExec(source, readFileSync(file, "utf8"));
  return (await execa("bash", [file], { env: { ROOT: source } })).stdout;
}

/** One line for each setting, so that a new release's diff can be read. */
function layOut(table: VariableTable): string {
  const lines = (value: object) =>
    Object.entries(value)
      .map(([name, entry]) => `    ${JSON.stringify(name)}: ${JSON.stringify(entry)}`)
      .join(",\n");
  const parts = Object.entries(table).map(([key, value]: [string, unknown]) => {
    const isTable = typeof value === "object" && value !== null && !Array.isArray(value);
    return `  "${key}": ${isTable ? `{\n${lines(value)}\n  }` : JSON.stringify(value)}`;
  });
  return `{\n${parts.join(",\n")}\n}\n`;
}

async function main(sources: string[]): Promise<void> {
  if (sources.length === 0) throw InputError.at("npm run variables", USAGE);
  for (const source of sources) {
    const table = parseProbe(await probe(source));
    const file = `components/mariadb/settings/variables/${table.server.split(".", 2).join(".")}.json`;
    writeFileSync(path.join(packageRoot, file), layOut(table));
    progress(`${file}: ${Object.keys(table.settings).length} settings of MariaDB ${table.server}`);
  }
}

main(process.argv.slice(2)).catch(reportError);
