// Reads from the snapshots at a pace that leaves the servers to their clients.
import { setTimeout as sleep } from "node:timers/promises";
import { OperationError } from "../../core/errors";
import { allFinished } from "../../core/wait";
import type { Server } from "./servers";
import { UNLOCK, type Snapshots } from "./snapshots";

// On a node, DDL aborts the reader by itself. On a replica it would wait, and all replication behind it.
const BLOCKED_APPLIERS = `SELECT 1 FROM information_schema.processlist
  WHERE user = 'system user' AND state = 'Waiting for table metadata lock'`;

/** Runs a query for as long as it takes, while its server answers and no replicated DDL waits. */
async function watched({ name, role, reader, control }: Server, query: string): Promise<string[][]> {
  const answer = reader.ask(`${query}; ${UNLOCK}`, Infinity);
  try {
    for (;;) {
      const rows = await Promise.race([answer, sleep(1000, undefined, { ref: false })]);
      if (rows) return rows;
      if ((await control.ask(BLOCKED_APPLIERS)).length > 0 && role === "replica")
        throw new OperationError(`${name}: the read gave way to replicated DDL.`);
    }
  } catch (error) {
    reader.close();
    throw error;
  }
}

export class Reading {
  private owedMs = 0;

  /** `load` is the share of the time, above 0 and up to 1, for which a server may be kept busy. */
  constructor(
    readonly snapshots: Snapshots,
    private readonly load: number,
  ) {}

  /** Asks all these servers at once. */
  async ask(servers: Server[], query: string): Promise<Map<Server, string[][]>> {
    const started = performance.now();
    try {
      return new Map(await allFinished(servers.map(async (server) => [server, await watched(server, query)] as const)));
    } finally {
      this.owedMs += (performance.now() - started) * (1 / this.load - 1);
    }
  }

  /** Rests for as long as the last queries call for. The snapshots may be newer afterwards, and the servers fewer. */
  async rest(): Promise<void> {
    if (!this.snapshots.lastFor(this.owedMs / 1000)) await this.snapshots.release();
    await sleep(this.owedMs);
    this.owedMs = 0;
    await this.snapshots.ensure();
  }
}
