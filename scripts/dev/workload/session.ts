// One connection of the workload, which enters in the ledger what the server said to each change.
import type { Connection, ResultSetHeader } from "mysql2/promise";
import type { Ledger } from "./ledger";

const TIMEOUT_MS = 10_000;

export type Changes = Record<string, (value: number) => number>;

export class Session {
  constructor(
    private readonly connection: Connection,
    private readonly ledger: Ledger,
  ) {}

  /** Runs statements that commit nothing. */
  async run(...statements: string[]): Promise<void> {
    for (const sql of statements) await this.connection.query({ sql, timeout: TIMEOUT_MS });
  }

  /** Runs the statement that commits these changes. Even an error from the server leaves open whether it did. */
  async commit(sql: string, changes: Changes): Promise<void> {
    try {
      const [{ affectedRows }] = await this.connection.query<ResultSetHeader>({ sql, timeout: TIMEOUT_MS });
      // Just after a failover the new writer may not have applied a row yet, and then says that it changed none.
      if (/^(UPDATE|DELETE)/.test(sql) && affectedRows === 0) return;
      for (const [key, change] of Object.entries(changes)) this.ledger.acknowledged(key, change);
    } catch (error) {
      for (const [key, change] of Object.entries(changes)) this.ledger.inDoubt(key, change);
      throw error;
    }
  }
}

/** Gives whether the server accepted the work. It throws only if the connection is lost. */
export async function accepted(work: Promise<void>): Promise<boolean> {
  try {
    await work;
    return true;
  } catch (error) {
    if ((error as { sqlState?: string }).sqlState) return false;
    throw error;
  }
}
