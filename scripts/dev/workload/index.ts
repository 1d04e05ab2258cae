// Clients as awkward as real ones. The server may refuse what they do, but must keep exactly what it acknowledged.
import { setTimeout as sleep } from "node:timers/promises";
import mysql from "mysql2/promise";
import { messageOf, OperationError } from "../../../components/core/errors";
import { allFinished, waitFor } from "../../../components/core/wait";
import { labHost } from "../../lab";
import { Random } from "../harness/random";
import { RowWriter } from "../harness/rows";
import { nameOf, type Server } from "../harness/server";
import type { LabStack } from "../harness/stack";
import { ACTIONS, createSchema, type Action, type Turn } from "./actions";
import { Ledger } from "./ledger";
import { observeKeys } from "./observe";
import { Session } from "./session";

const CLIENTS = ["own connection", "own connection", "pool", "pool"];
const MOST_TURNS_PER_CLIENT = 10_000;
const TURNS_PER_ROUND = 100;

interface Client extends Pick<Turn, "random" | "orders"> {
  number: number;
  pooled: boolean;
  turns: number;
  agenda: Action[];
  connection?: mysql.Connection;
}

export class Workload {
  /** For each action, how often it ran to its end, and the errors that cut it short. */
  readonly tally: Record<string, Record<string, number>> = {};
  private readonly ledger = new Ledger();
  private readonly pool: mysql.Pool;
  private readonly clients: Client[];
  private running = false;
  private stopped = false;
  private finished: Promise<unknown> = Promise.resolve();

  private constructor(
    /** The steady client, which measures the pauses in writes. */
    readonly rows: RowWriter,
    private readonly prefix: string,
    private readonly nodes: string[],
    private readonly options: mysql.ConnectionOptions,
    seed: string,
  ) {
    this.pool = mysql.createPool({ ...options, connectionLimit: 3 });
    this.clients = CLIENTS.map((kind, number) => {
      const random = new Random(`${seed}:client ${number}`);
      return { number, pooled: kind === "pool", random, turns: 0, agenda: [], orders: [] };
    });
  }

  /** Makes tables in `shop` whose names begin with `name`, and starts the clients. */
  static async start(stack: LabStack, name: string, seed: string): Promise<Workload> {
    const options = await stack.connectionOptions();
    const rows = await RowWriter.start(stack, name, { pauseMs: 100 });
    const workload = new Workload(rows, `${name}_`, stack.site.nodes, options, seed);
    try {
      await workload.withSession(undefined, (session) => createSchema(session, workload.prefix));
    } catch (error) {
      await workload.stop();
      throw error;
    }
    workload.resume();
    return workload;
  }

  /** The actions that have not once run to their end. */
  get neverCompleted(): string[] {
    return ACTIONS.map(({ name }) => name).filter((name) => !this.tally[name]?.completed);
  }

  async stop(): Promise<void> {
    if (this.stopped) return;
    this.stopped = true;
    await Promise.all([this.pause(), this.rows.stop()]);
    for (const { connection } of this.clients) connection?.destroy();
    // A pooled connection to a host that lost power cannot be closed politely.
    await this.pool.end().catch(() => undefined);
  }

  /** Throws unless each server comes to hold all that was acknowledged so far, and nothing that was rolled back. */
  async checkOn(servers: Server[]): Promise<void> {
    await this.pause();
    try {
      await allFinished([this.rows.checkOn(servers), ...servers.map((server) => this.checkLedgerOn(server))]);
    } finally {
      if (!this.stopped) this.resume();
    }
  }

  private async checkLedgerOn(server: Server): Promise<void> {
    let violations: string[] = [];
    const agrees = async () => {
      violations = await observeKeys(server, this.prefix).then(
        (found) => this.ledger.violations(found),
        (error: unknown) => [messageOf(error)],
      );
      return violations.length === 0;
    };
    await waitFor(nameOf(server), agrees, { timeoutSeconds: 60, intervalMs: 500 }).catch(() => {
      const heading = `${nameOf(server)} differs in ${violations.length} places from what the clients were told:`;
      throw new OperationError([heading, ...violations.slice(0, 10)].join("\n"));
    });
  }

  private resume(): void {
    this.running = true;
    this.finished = Promise.all(this.clients.map((client) => this.work(client)));
  }

  private async pause(): Promise<void> {
    this.running = false;
    await this.finished;
  }

  private async work(client: Client): Promise<void> {
    while (this.running && client.turns < MOST_TURNS_PER_CLIENT) {
      const action = client.agenda.pop();
      if (!action) {
        client.agenda = client.random.schedule(ACTIONS, TURNS_PER_ROUND);
        continue;
      }
      const outcome = await this.takeTurn(client, action).then(
        () => "completed",
        (error: unknown) => (error as { code?: string }).code ?? messageOf(error),
      );
      const counts = (this.tally[action.name] ??= {});
      counts[outcome] = (counts[outcome] ?? 0) + 1;
      await sleep(client.random.between(200, 600));
    }
  }

  private async takeTurn(client: Client, action: Action): Promise<void> {
    const batch = ++client.turns * CLIENTS.length + client.number;
    // Each turn draws from a sequence of its own, so that one which a fault cuts short does not shift the later ones.
    const random = new Random(`${client.random.between(0, 2 ** 31)}`);
    const borrowed = client.pooled ? await this.pool.getConnection() : undefined;
    const connection = borrowed ?? (client.connection ??= await this.connect());
    try {
      await action.run({
        session: new Session(connection, this.ledger),
        prefix: this.prefix,
        orders: client.orders,
        batch,
        random,
        onEachNode: async (work) => {
          for (const node of this.nodes) await this.withSession(node, work);
        },
      });
      borrowed?.release();
    } catch (error) {
      connection.destroy();
      client.connection = undefined;
      throw error;
    }
  }

  private async connect(node?: string): Promise<mysql.Connection> {
    const connection = await mysql.createConnection({ ...this.options, ...(node && { port: labHost(node).dbPort }) });
    // A lost connection also fails the next query, which ends the turn.
    return connection.on("error", () => undefined);
  }

  private async withSession(node: string | undefined, work: (session: Session) => Promise<unknown>): Promise<void> {
    const connection = await this.connect(node);
    await work(new Session(connection, this.ledger)).finally(() => connection.destroy());
  }
}
