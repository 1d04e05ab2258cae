// Galera replicates only InnoDB's rows. Those of another engine would stay on the node that loads them.
import { messageOf, OperationError } from "../../core/errors";
import { UnreachableError } from "../../host/connection";
import type { Context } from "../../host/operation";
import { sqlIdentifier } from "../../host/quote";
import { parseRows } from "../../mariadb/rows";
import type { Scratch } from "./scratch";
import { objectsScript } from "./scripts";

// Their rows lie on another server, or nowhere.
const WITHOUT_ROWS = "'BLACKHOLE', 'FEDERATED', 'SPIDER', 'SPHINX'";
// InnoDB refuses some values of these options.
const AS_INNODB = "ENGINE=InnoDB ROW_FORMAT=DEFAULT KEY_BLOCK_SIZE=0 TRANSACTIONAL=DEFAULT PAGE_CHECKSUM=DEFAULT";

/** Converts the tables in the scratch instance, so that one which InnoDB cannot hold shows before the cluster changes. */
export async function convertToInnoDb(
  { ssh, say }: Context,
  { host, token }: Scratch,
  database: string,
  condition: string,
): Promise<void> {
  const ask = (query: string) => ssh.run(host, objectsScript.ask_scratch({ TOKEN: token, QUERY: query }));
  const found = await ask(`SELECT table_name, engine FROM information_schema.tables
    WHERE ${condition} AND engine NOT IN ('InnoDB', ${WITHOUT_ROWS}) ORDER BY table_name`);
  const tables = parseRows(found).map(([name = "", engine = ""]) => ({ name, engine }));

  const refusals: string[] = [];
  for (const { name, engine } of tables) {
    const refuse = (reason: string) => refusals.push(`  ${database}.${name} (${engine}): ${reason}`);
    if (engine.toUpperCase() === "MRG_MYISAM") {
      refuse("a MERGE table works only on MyISAM tables.");
      continue;
    }
    // Without this mode, a 0 in an AUTO_INCREMENT column or a date such as February 30 would change or fail.
    await ask(`SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,ALLOW_INVALID_DATES';
      ALTER TABLE ${sqlIdentifier(database)}.${sqlIdentifier(name)} ${AS_INNODB}`).catch((error: unknown) => {
      if (error instanceof UnreachableError) throw error;
      refuse(messageOf(error).replace(/^.* at line \d+: /, ""));
    });
  }
  if (refusals.length > 0) {
    throw new OperationError(
      [
        "Galera replicates only InnoDB tables, and these cannot become one:",
        ...refusals,
        "The cluster was not changed. Restore the other tables with --table, or restore without --database and --table, and dump these from the scratch instance.",
      ].join("\n"),
    );
  }
  for (const { name, engine } of tables) {
    const note = engine === "MEMORY" ? " A backup holds no rows of a MEMORY table." : "";
    say(`warning: ${database}.${name} is restored as InnoDB, because Galera does not replicate ${engine} rows.${note}`);
  }
}
