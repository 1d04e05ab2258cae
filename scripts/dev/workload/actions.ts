// The things that the workload's clients do. An action that throws is given up, and its connection is closed.
import type { Random } from "../harness/random";
import { batchKey, indexKey, tableKey } from "./ledger";
import { accepted, type Session } from "./session";

export interface Turn {
  session: Session;
  random: Random;
  /** Begins the name of each of the workload's tables. */
  prefix: string;
  /** A number that no other turn has. */
  batch: number;
  /** This client's acknowledged batches in the table of orders, which it may change later. */
  orders: { batch: number; rows: number }[];
  /** Runs `work` on a connection of its own to each node in turn. */
  onEachNode(work: (session: Session) => Promise<unknown>): Promise<void>;
}

export interface Action {
  name: string;
  weight: number;
  run(turn: Turn): Promise<unknown>;
}

const COLUMNS = "batch INT NOT NULL, part BIGINT NOT NULL, amount INT NOT NULL, note VARCHAR(200)";
const KEYED = `(${COLUMNS}, PRIMARY KEY (batch, part))`;
const NOTES = ["NULL", "''", "'naïve 🐘'", "'it''s\\n\\ta \\\\ line'", "UUID()", "NOW(6)", "RAND()"];

const add = (amount: number) => (value: number) => value + amount;
const addIfPresent = (amount: number) => (value: number) => (value === 0 ? 0 : value + amount);
const [present, absent] = [() => 1, () => 0];

/** Rows with an amount of 1 each. */
const insert = ({ batch, random }: Turn, table: string, rows: number, first = 1) =>
  `INSERT INTO ${table} (batch, part, amount, note)
  SELECT ${batch}, seq, 1, ${random.pick(NOTES)} FROM seq_${first}_to_${first + rows - 1}`;

const commitRows = (turn: Turn, table: string, rows: number) =>
  turn.session.commit(insert(turn, table, rows), { [batchKey(table, turn.batch)]: add(rows) });

const updateRows = ({ session, batch }: Turn, table: string, rows: number) =>
  session.commit(`UPDATE ${table} SET amount = amount + 1 WHERE batch = ${batch}`, {
    [batchKey(table, batch)]: addIfPresent(rows),
  });

const createTable = (session: Session, table: string, definition: string) =>
  session.commit(`CREATE TABLE ${table} ${definition}`, { [tableKey(table)]: present });

/** Most tables go again, which keeps their number small. */
async function mostlyDrop({ session, random, batch }: Turn, table: string): Promise<void> {
  if (random.between(1, 8) === 1) return;
  const keys = [tableKey(table), indexKey(table, "added"), batchKey(table, batch)];
  await session.commit(`DROP TABLE ${table}`, Object.fromEntries(keys.map((key) => [key, absent])));
}

export async function createSchema(session: Session, prefix: string): Promise<void> {
  await createTable(session, `${prefix}orders`, KEYED);
  await createTable(session, `${prefix}keyless`, `(${COLUMNS})`);
  await createTable(session, `${prefix}numbered`, `(id BIGINT AUTO_INCREMENT PRIMARY KEY, ${COLUMNS})`);
  await createTable(session, `${prefix}total`, KEYED);
  await session.commit(`INSERT INTO ${prefix}total VALUES (0, 0, 0, NULL)`, {});
  // Galera allows only these two kinds of sequence.
  await session.run(
    `CREATE SEQUENCE ${prefix}uncached NOCACHE ENGINE=InnoDB`,
    `CREATE SEQUENCE ${prefix}cached INCREMENT BY 0 CACHE 5 ENGINE=InnoDB`,
  );
}

/** All clients update one row of the totals, so they wait for each other's locks. */
async function transaction(turn: Turn): Promise<void> {
  const { session, prefix, batch, random } = turn;
  const rows = random.between(1, 5);
  await session.run(
    "BEGIN",
    insert(turn, `${prefix}orders`, rows),
    insert(turn, `${prefix}numbered`, 1),
    `UPDATE ${prefix}total SET amount = amount + 1 WHERE batch = 0`,
  );
  await session.commit("COMMIT", {
    [batchKey(`${prefix}orders`, batch)]: add(rows),
    [batchKey(`${prefix}numbered`, batch)]: add(1),
    [batchKey(`${prefix}total`, 0)]: add(1),
  });
  turn.orders.push({ batch, rows });
}

async function changeEarlierRows(turn: Turn): Promise<void> {
  const { session, prefix, random, orders } = turn;
  if (orders.length === 0) await transaction(turn);
  const table = `${prefix}orders`;
  // The batch leaves the list, because a change that is in doubt could still overtake a later one.
  for (const { batch, rows } of orders.splice(random.between(0, orders.length - 1), 1)) {
    if (random.between(1, 3) > 1) await updateRows({ ...turn, batch }, table, rows);
    else await session.commit(`DELETE FROM ${table} WHERE batch = ${batch}`, { [batchKey(table, batch)]: absent });
  }
}

function rollback(turn: Turn): Promise<void> {
  const { session, prefix } = turn;
  return session.run("BEGIN", insert(turn, `${prefix}orders`, 3), insert(turn, `${prefix}numbered`, 2), "ROLLBACK");
}

async function savepoint(turn: Turn): Promise<void> {
  const table = `${turn.prefix}orders`;
  await turn.session.run("BEGIN", insert(turn, table, 2), "SAVEPOINT part", insert(turn, table, 7, 100));
  await turn.session.run("ROLLBACK TO part", insert(turn, table, 1, 200));
  await turn.session.commit("COMMIT", { [batchKey(table, turn.batch)]: add(3) });
}

/** The first rows of the second statement are written, and then taken back when it meets a duplicate. */
async function failedStatement(turn: Turn): Promise<void> {
  const table = `${turn.prefix}orders`;
  await turn.session.run("BEGIN", insert(turn, table, 1, 5));
  await turn.session.run(insert(turn, table, 5)).catch((error: unknown) => {
    if ((error as { code?: string }).code !== "ER_DUP_ENTRY") throw error;
  });
  await turn.session.commit("COMMIT", { [batchKey(table, turn.batch)]: add(1) });
}

async function keyless(turn: Turn): Promise<void> {
  const { session, prefix, batch } = turn;
  const [table, row] = [`${prefix}keyless`, `(${batch}, 1, 1, NULL)`];
  await session.commit(`INSERT INTO ${table} VALUES ${row}, ${row}, ${row}`, { [batchKey(table, batch)]: add(3) });
  await session.commit(`DELETE FROM ${table} WHERE batch = ${batch} LIMIT 1`, { [batchKey(table, batch)]: add(-1) });
  await updateRows(turn, table, 2);
}

async function sequence({ session, prefix, batch, random }: Turn): Promise<void> {
  const [table, next] = [`${prefix}orders`, `NEXTVAL(${prefix}${random.pick(["cached", "uncached"])})`];
  await session.run("BEGIN", `SELECT ${next}`, "ROLLBACK");
  await session.commit(`INSERT INTO ${table} VALUES (${batch}, ${next}, 1, NULL)`, {
    [batchKey(table, batch)]: add(1),
  });
}

/** It keeps only a few of its rows, so that state transfers and backups stay quick. */
async function largeTransaction(turn: Turn): Promise<void> {
  const { session, prefix, batch, random } = turn;
  const table = `${prefix}orders`;
  await session.run(
    "BEGIN",
    insert(turn, table, random.between(1000, 4000)),
    `UPDATE ${table} SET note = REPEAT('x', 200) WHERE batch = ${batch}`,
    `DELETE FROM ${table} WHERE batch = ${batch} AND part > 100`,
  );
  await session.commit("COMMIT", { [batchKey(table, batch)]: add(100) });
}

async function temporaryTable(turn: Turn): Promise<void> {
  const { session, prefix, batch, random } = turn;
  const table = `${prefix}orders`;
  const engine = random.pick(["InnoDB", "MEMORY", "Aria", "MyISAM"]);
  await session.run(`CREATE TEMPORARY TABLE basket ${KEYED} ENGINE=${engine}`, insert(turn, "basket", 4));
  await session.commit(`INSERT INTO ${table} SELECT * FROM basket`, { [batchKey(table, batch)]: add(4) });
  await session.run("DROP TEMPORARY TABLE basket");
}

async function schemaChange(turn: Turn): Promise<void> {
  const { session, prefix, batch, random } = turn;
  const table = `${prefix}changed_${batch}`;
  await createTable(session, table, KEYED);
  await commitRows(turn, table, 3);
  const mistake = random.pick([
    `ALTER TABLE ${table} ADD UNIQUE (amount)`,
    `ALTER TABLE ${table} DROP COLUMN missing`,
    `CREATE TABLE ${table} (n INT PRIMARY KEY)`,
    `DROP TABLE ${table}_missing`,
  ]);
  await accepted(session.run(mistake));
  await session.commit(`ALTER TABLE ${table} ADD COLUMN extra INT DEFAULT 7, ADD INDEX added (amount)`, {
    [indexKey(table, "added")]: present,
  });
  await updateRows(turn, table, 3);
  await mostlyDrop(turn, table);
}

/** Galera does not share these engines' rows, so the update after the conversion meets a row that others may lack. */
async function otherEngine(turn: Turn, engine: string): Promise<void> {
  const { session, prefix, batch, random } = turn;
  const table = `${prefix}${engine.toLowerCase()}_${batch}`;
  if (!(await accepted(createTable(session, table, `${KEYED} ENGINE=${engine}`)))) return;
  await accepted(commitRows(turn, table, 1));
  if (random.between(1, 3) > 1) await accepted(session.run(`ALTER TABLE ${table} ENGINE=InnoDB`));
  await accepted(updateRows(turn, table, 1));
  await accepted(mostlyDrop(turn, table));
}

async function rollingSchemaUpgrade(turn: Turn): Promise<void> {
  const table = `${turn.prefix}rolled_${turn.batch}`;
  await createTable(turn.session, table, KEYED);
  await turn.onEachNode(async (session) => {
    if (!(await accepted(session.run("SET SESSION wsrep_OSU_method = RSU")))) return;
    const changes = { [indexKey(table, "added")]: present };
    await accepted(session.commit(`ALTER TABLE ${table} ADD INDEX added (amount)`, changes));
  });
  await mostlyDrop(turn, table);
}

export const ACTIONS: Action[] = [
  { name: "transaction", weight: 30, run: transaction },
  { name: "change of earlier rows", weight: 16, run: changeEarlierRows },
  { name: "rollback", weight: 10, run: rollback },
  { name: "savepoint", weight: 8, run: savepoint },
  { name: "failed statement", weight: 6, run: failedStatement },
  { name: "table without a key", weight: 6, run: keyless },
  { name: "sequence", weight: 8, run: sequence },
  { name: "temporary table", weight: 4, run: temporaryTable },
  { name: "large transaction", weight: 1, run: largeTransaction },
  { name: "schema change", weight: 2, run: schemaChange },
  { name: "rolling schema upgrade", weight: 1, run: rollingSchemaUpgrade },
  ...["MyISAM", "Aria", "MEMORY"].map((name) => ({ name, weight: 1, run: (turn: Turn) => otherEngine(turn, name) })),
];
