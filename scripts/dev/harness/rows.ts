// A client that writes numbered rows through the endpoint, and the proof that none was lost.
import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "mysql2/promise";
import { OperationError } from "../../../components/core/errors";
import { waitFor } from "../../../components/core/wait";
import { nameOf, sqlOn, type Server } from "./server";
import type { LabStack } from "./stack";

const MOST_ROWS = 200_000;

export class RowWriter {
  /** The numbers of the rows whose commit the server confirmed. */
  readonly acknowledged: number[] = [];
  /** How many attempts failed. Such a row may or may not exist. */
  failures = 0;
  longestPauseSeconds = 0;
  private recentPauseSeconds = 0;
  private running = true;
  private finished: Promise<void> = Promise.resolve();

  private constructor(readonly table: string) {}

  /** Makes the table `shop.<table>` and returns once the first row is in it. */
  static async start(stack: LabStack, table: string, { pauseMs = 50 } = {}): Promise<RowWriter> {
    const connection = await waitFor("the endpoint", () => stack.connect().catch(() => undefined), {
      timeoutSeconds: 60,
    });
    await connection.query(`CREATE TABLE ${table} (n INT PRIMARY KEY, note VARCHAR(100))`);
    const writer = new RowWriter(table);
    writer.finished = writer.write(connection, () => stack.connect(), pauseMs);
    await writer.more(1);
    return writer;
  }

  /** Returns when `count` more rows have been acknowledged. */
  async more(count = 10, timeoutSeconds = 90): Promise<void> {
    const wanted = this.acknowledged.length + count;
    await waitFor(`writes to ${this.table}`, () => this.acknowledged.length >= wanted, {
      timeoutSeconds,
      intervalMs: 50,
    });
  }

  async stop(): Promise<void> {
    this.running = false;
    await this.finished;
  }

  /** The longest pause that has ended since the last call. */
  takePauseSeconds(): number {
    const seconds = this.recentPauseSeconds;
    this.recentPauseSeconds = 0;
    return seconds;
  }

  /** Stops, and throws unless every acknowledged row reaches every one of these servers. */
  async verifyOn(servers: Server[]): Promise<void> {
    await this.stop();
    await this.checkOn(servers);
  }

  /** Like `verifyOn` for the rows acknowledged so far, but goes on writing. */
  async checkOn(servers: Server[]): Promise<void> {
    const acknowledged = [...this.acknowledged];
    await Promise.all(
      servers.map(async (server) => {
        let missing = acknowledged;
        const complete = async () => {
          const found = new Set(
            (await sqlOn(server, `SELECT n FROM shop.${this.table}`).catch(() => "")).split("\n").map(Number),
          );
          missing = acknowledged.filter((n) => !found.has(n));
          return missing.length === 0;
        };
        await waitFor(nameOf(server), complete, { timeoutSeconds: 90, intervalMs: 1000 }).catch(() => {
          throw new OperationError(
            `${nameOf(server)} lacks ${missing.length} of ${acknowledged.length} acknowledged rows, from ${missing[0]} on.`,
          );
        });
      }),
    );
  }

  private async write(first: Connection, reconnect: () => Promise<Connection>, pauseMs: number): Promise<void> {
    let connection: Connection | undefined = first;
    let lastSuccess = performance.now();
    for (let n = 1; this.running && n <= MOST_ROWS; n++) {
      try {
        connection ??= await reconnect();
        await connection.query({ sql: `INSERT INTO ${this.table} VALUES (?, ?)`, timeout: 10_000 }, [
          n,
          `marker-row-${n}`,
        ]);
        this.acknowledged.push(n);
        this.recentPauseSeconds = Math.max(this.recentPauseSeconds, (performance.now() - lastSuccess) / 1000);
        this.longestPauseSeconds = Math.max(this.longestPauseSeconds, this.recentPauseSeconds);
        lastSuccess = performance.now();
      } catch {
        this.failures++;
        connection?.destroy();
        connection = undefined;
      }
      await sleep(connection ? pauseMs : 100);
    }
    connection?.destroy();
  }
}
