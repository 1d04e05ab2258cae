// Compares servers by their dumps. It shares nothing with `galerakit verify`, so that each is a check on the other.
import { shellQuote, sqlString } from "../../../components/host/quote";
import { OWN_DATABASE } from "../../../components/mariadb/accounts/model";
import { labExec } from "../../lab";
import { clientOptions, hostOf, nameOf, rowsFrom, type Server } from "./server";

const NOT_COMPARED = ["information_schema", "performance_schema", "sys", "mysql", OWN_DATABASE];

/** A digest of each table's definition and of its sorted rows, and one of the privileges on databases. */
async function digestsOf(server: Server): Promise<Map<string, string>> {
  const tables = await rowsFrom(
    server,
    `SELECT HEX(table_schema), HEX(table_name), table_type FROM information_schema.tables
    WHERE table_schema NOT IN (${NOT_COMPARED.map(sqlString).join()})`,
  );
  const dump = `mariadb-dump ${clientOptions(server)} --compact --skip-lock-tables --skip-extended-insert --hex-blob`;
  // What surrounds the rows differs with the client's version.
  const sorted = "sed -E '/^(SET |COMMIT;|commit;|set |$)/d' | sort";
  const commands = new Map([["the rows of mysql.db", `${dump} --no-create-info mysql db | ${sorted}`]]);
  for (const [database = "", table = "", type] of tables) {
    const names = [database, table].map((hex) => Buffer.from(hex, "hex").toString());
    const [title, words] = [names.join("."), names.map(shellQuote).join(" ")];
    // Each server keeps counters of its own for AUTO_INCREMENT columns and for sequences.
    const withoutCounters = "sed -E 's/ AUTO_INCREMENT=[0-9]+//; /SETVAL[(]/d'";
    commands.set(`the definition of ${title}`, `${dump} --no-data -- ${words} | ${withoutCounters}`);
    if (type !== "SEQUENCE" && type !== "VIEW")
      commands.set(`the rows of ${title}`, `${dump} --no-create-info --skip-triggers -- ${words} | ${sorted}`);
  }
  const script = ["export LC_ALL=C", ...[...commands.values()].map((command) => `${command} | sha256sum`)];
  const digests = (await labExec(hostOf(server), script.join("\n"))).split("\n");
  return new Map([...commands.keys()].map((subject, index) => [subject, digests[index]?.slice(0, 12) ?? ""]));
}

/** One line for each definition or set of rows that is not the same on all servers. Nothing may be writing. */
export async function tableDifferences(servers: Server[]): Promise<string[]> {
  const found = await Promise.all(servers.map(async (server) => ({ server, digests: await digestsOf(server) })));
  const subjects = new Set(found.flatMap(({ digests }) => [...digests.keys()]));
  return [...subjects]
    .filter((subject) => new Set(found.map(({ digests }) => digests.get(subject))).size > 1)
    .map((subject) => {
      const versions = found.map(({ server, digests }) => `${digests.get(subject) ?? "missing"} on ${nameOf(server)}`);
      return `${subject}: ${versions.join(", ")}`;
    });
}
