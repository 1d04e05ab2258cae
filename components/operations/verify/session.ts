// One lasting connection to a host's server. Its snapshot and its locks end with it.
import { randomUUID } from "node:crypto";
import { messageOf, OperationError } from "../../core/errors";
import type { RunningCall, Ssh } from "../../host/ssh";
import type { Target } from "../../host/target";
import { parseRows } from "../../mariadb/rows";
import { sessionScript } from "./scripts";

/** The server ends a session whose client has been silent for this long. */
export const IDLE_SECONDS = 300;

// Whatever the servers' own settings are, all must read and print the same values. A savepoint would go into the
// binary log, even from a read-only transaction.
const SETTINGS = `SET sql_log_bin = 0;
  SET NAMES utf8mb4, sql_mode = '', time_zone = '+00:00', autocommit = 1, max_statement_time = 0,
  sql_select_limit = 18446744073709551615, sql_big_selects = 1, sql_auto_is_null = 0, wsrep_sync_wait = 0,
  system_versioning_asof = DEFAULT, lock_wait_timeout = 2, wait_timeout = ${IDLE_SECONDS},
  idle_transaction_timeout = 0, idle_readonly_transaction_timeout = 0;
  SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ`;

export class Session {
  private running?: Promise<RunningCall>;

  constructor(
    private readonly ssh: Ssh,
    private readonly target: Target,
  ) {}

  /** Connects, unless it is connected. */
  async open(): Promise<void> {
    if (this.running && (await this.ask("DO 0", 10).catch(() => undefined))) return;
    const call = sessionScript.session({ TOKEN: `galerakit-${randomUUID()}` });
    this.running = this.ssh.start(this.target, call, { streamOutput: true });
    await this.ask(SETTINGS);
  }

  /** Gives the rows of all the statements. Any failure closes the session, so that none goes on without its snapshot. */
  async ask(statements: string, timeoutSeconds = 30): Promise<string[][]> {
    const { running } = this;
    let timer: NodeJS.Timeout | undefined;
    try {
      if (!running) throw this.error("the connection was lost.");
      const { process, result } = await running;
      const end = `${randomUUID()}\n`;
      const output = await new Promise<string>((resolve, reject) => {
        let text = "";
        process.stdout?.removeAllListeners("data").setEncoding("utf8");
        process.stdout?.on("data", (chunk: string) => {
          text += chunk;
          if (text.endsWith(end)) resolve(text.slice(0, -end.length));
        });
        result.then(() => reject(this.error("the connection was lost.")), reject);
        if (timeoutSeconds < Infinity)
          timer = setTimeout(() => reject(this.error("it did not answer in time.")), timeoutSeconds * 1000);
        process.stdin?.write(`${statements};\nSELECT '${end.trim()}';\n`);
      });
      return parseRows(output);
    } catch (error) {
      if (this.running === running) this.close();
      throw new OperationError(messageOf(error).replace(/ at line \d+/, ""));
    } finally {
      clearTimeout(timer);
    }
  }

  /** Also ends a statement that is running. */
  close(): void {
    this.running?.then(
      ({ process }) => {
        process.stdin?.end();
        process.kill();
      },
      () => undefined,
    );
    this.running = undefined;
  }

  private error(text: string): OperationError {
    return new OperationError(`${this.target.name}: ${text}`);
  }
}
