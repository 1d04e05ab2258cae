// Gives all servers a snapshot at the same GTID, and proves it.
import { setTimeout as sleep } from "node:timers/promises";
import { messageOf, OperationError } from "../../core/errors";
import type { Context } from "../../host/operation";
import { sqlString } from "../../host/quote";
import { formatPosition, parsePosition } from "../../mariadb/gtid";
import { observeCluster } from "../../resources/galera/facts";
import type { Omission } from "./result";
import { hostOmission, type Server } from "./servers";
import { IDLE_SECONDS } from "./session";

const ATTEMPTS = 8;
/** For how long a try waits for the writer's lock, and then for the other servers. */
const HOLD_SECONDS = 0.4;
const CATCH_UP_SECONDS = 30;
/** An open snapshot keeps InnoDB from purging old row versions. */
const SNAPSHOT_SECONDS = 60;

// The lock keeps new writing statements waiting, and the commits under way run out. With wsrep_on, it would also pause
// Galera: the node would leave the Synced state, and the others would apply commits that it has sent but not finished.
// If this program or its connection freezes, wait_timeout makes the server end the hold after a second.
const HOLD = `SET wsrep_on = 0, wait_timeout = 1, lock_wait_timeout = 1, max_statement_time = ${HOLD_SECONDS};
  FLUSH TABLES WITH READ LOCK`;
const RELEASE = `UNLOCK TABLES; SET wsrep_on = 1, max_statement_time = 0, wait_timeout = ${IDLE_SECONDS}`;
const SYNC = "SET wsrep_sync_wait = 1; SELECT 0; SET wsrep_sync_wait = 0";
const BEGIN = "ROLLBACK; START TRANSACTION READ ONLY, WITH CONSISTENT SNAPSHOT; SAVEPOINT unlocked";

// If the binary log still ends where the snapshot does, the GTID that was read between the two is the snapshot's.
const LOG_END = "SELECT 'gtids', @@gtid_binlog_pos; SHOW MASTER STATUS";

/** Keeps the snapshot, and gives up the locks on tables that would keep DDL waiting. */
export const UNLOCK = "ROLLBACK TO SAVEPOINT unlocked";

/** Why each server that a try left behind is not at the position. */
type Failures = Map<Server, string>;

/** Nothing more can be compared. */
export class NoPositionError extends OperationError {}

export class Snapshots {
  readonly positions: string[] = [];
  /** The servers that were given up, and why. */
  readonly lost: Omission[] = [];
  longestHoldSeconds = 0;
  private takenAt = -Infinity;
  private heldAt = -Infinity;
  private domain = 0;

  constructor(
    private readonly context: Context,
    public servers: Server[],
  ) {}

  /** Whether the snapshots are still good in so many seconds. */
  lastFor(seconds: number): boolean {
    return performance.now() + seconds * 1000 < this.takenAt + SNAPSHOT_SECONDS * 1000;
  }

  async release(): Promise<void> {
    this.takenAt = -Infinity;
    await Promise.allSettled(this.servers.map(({ reader }) => reader.ask("ROLLBACK", 10)));
  }

  close(): void {
    for (const server of this.servers) disconnect(server);
  }

  /** Takes new snapshots unless those it has are good. A server that cannot get one is given up. */
  async ensure(): Promise<void> {
    if (this.lastFor(0)) return;
    for (let attempt = 1; ; attempt++) {
      await this.release();
      await this.connect();
      const [first] = this.servers;
      if (first?.role !== "node" || this.servers.length < 2)
        throw new NoPositionError("a comparison needs a node and one more server");
      try {
        // A cluster that nobody writes to needs no hold.
        const { position, failures } = await this.take(first, attempt > 1 && first.writer === true);
        if (attempt >= ATTEMPTS) for (const [server, reason] of failures) this.giveUp(server, reason);
        if (this.servers.length > 1 && !this.servers.some((server) => failures.has(server))) {
          if (this.positions.at(-1) !== position) this.positions.push(position);
          this.takenAt = performance.now();
          return;
        }
      } catch (error) {
        if (attempt >= ATTEMPTS)
          throw new NoPositionError(
            `the servers could not be brought to one position, as happens while DDL or a long write runs (${messageOf(error)})`,
          );
      }
      if (attempt % 3 === 0) await this.findWriter();
    }
  }

  private giveUp(server: Server, reason: string): void {
    disconnect(server);
    this.servers = this.servers.filter((other) => other !== server);
    this.lost.push(hostOmission(server.name, reason));
  }

  private async connect(): Promise<void> {
    await Promise.all(
      this.servers.map(async (server) => {
        const open = () => server.reader.open().then(() => server.control.open());
        await open()
          .catch(() => sleep(1000).then(open))
          .catch((error: unknown) => this.giveUp(server, messageOf(error)));
      }),
    );
  }

  private async findWriter(): Promise<void> {
    const nodes = this.servers.filter(({ role }) => role === "node").map(({ target }) => target);
    const facts = await observeCluster(this.context.ssh, nodes);
    for (const server of this.servers) server.writer = facts.some(({ name, writer }) => writer && name === server.name);
    this.servers.sort((a, b) => Number(!a.writer) - Number(!b.writer));
  }

  /** Only the cluster's domain counts. The others hold what single servers wrote. */
  private inDomain(position: string): string {
    return formatPosition(parsePosition(position).filter(({ domain }) => domain === this.domain));
  }

  /** Includes the commits that the node has under way. */
  private async positionOf({ reader }: Server): Promise<string> {
    const [, [domain, position = ""] = []] = await reader.ask(
      `${SYNC}; SELECT @@wsrep_gtid_domain_id, @@gtid_binlog_pos`,
    );
    this.domain = Number(domain);
    return this.inDomain(position);
  }

  /** Waits until the server is so close behind that a short hold will do. */
  private async catchUp(server: Server, position: () => Promise<string>): Promise<void> {
    const deadline = performance.now() + CATCH_UP_SECONDS * 1000;
    for (let round = 0; round < 5; round++) {
      const wanted = await position();
      const started = performance.now();
      const seconds = server.heldBack ? 0 : Math.max(0, deadline - started) / 1000;
      const [[outcome] = []] = await server.reader.ask(waitStatement(server, wanted, seconds), seconds + 10);
      if (outcome === "-1") {
        const reason = server.heldBack ?? `it did not catch up in ${CATCH_UP_SECONDS} s`;
        return this.giveUp(server, `${reason}, so it is behind the cluster`);
      }
      if (performance.now() - started < HOLD_SECONDS * 500) return;
    }
  }

  private async take(first: Server, hold: boolean): Promise<{ position: string; failures: Failures }> {
    // Clients get at least a second between two holds.
    if (hold) await sleep(Math.max(0, this.heldAt + 1000 - performance.now()));
    await this.positionOf(first);
    const failures: Failures = new Map();
    const noteFailure = (server: Server) => (error: unknown) => void failures.set(server, messageOf(error));
    for (const server of this.servers.slice(1))
      await this.catchUp(server, () => this.positionOf(first)).catch(noteFailure(server));

    const logEnds = new Map<Server, string[][]>();
    const begin = async (isHeld: () => boolean) => {
      let position = await this.positionOf(first);
      // A transaction that was open when the hold began can still commit.
      for (let wanted; wanted !== position;) {
        wanted = position;
        await Promise.all(
          this.servers.map((server) =>
            server.reader
              .ask(`${waitStatement(server, position, HOLD_SECONDS)}; ${BEGIN}; ${LOG_END}`)
              .then((rows) => void logEnds.set(server, rows.slice(-2)), noteFailure(server)),
          ),
        );
        if (isHeld()) position = await this.positionOf(first);
        if (!isHeld()) return;
      }
    };
    await (hold ? this.holding(first, begin) : begin(() => false));

    const reached = await Promise.all(
      this.servers.map((server) =>
        failures.has(server)
          ? Promise.resolve(undefined)
          : this.snapshotPosition(server, logEnds.get(server)).catch(noteFailure(server)),
      ),
    );
    const [position] = reached;
    if (position === undefined) throw new OperationError(failures.get(first));
    this.servers.forEach((server, at) => {
      if (failures.has(server) || reached[at] === position) return;
      const places = `it was at GTID ${reached[at] || "(none)"} when ${first.name} was at ${position || "(none)"}`;
      failures.set(server, `${places}, and ${ATTEMPTS} tries did not bring them together`);
    });
    return { position, failures };
  }

  /** Holds the node's writes until `work` is done or the time is up, and then lets it finish. */
  private async holding({ control }: Server, work: (isHeld: () => boolean) => Promise<void>): Promise<void> {
    const started = performance.now();
    let held = true;
    let working: Promise<void>;
    try {
      await control.ask(HOLD);
      working = work(() => held);
      await Promise.race([working.catch(() => undefined), sleep(HOLD_SECONDS * 1000)]);
      held = false;
      // A failure closes the session, which ends the hold as well.
      await control.ask(RELEASE).catch(() => undefined);
    } finally {
      this.heldAt = performance.now();
      this.longestHoldSeconds = Math.max(this.longestHoldSeconds, (this.heldAt - started) / 1000);
    }
    await working;
  }

  /** What the snapshot itself holds, wherever the server has got to since. */
  private async snapshotPosition({ role, reader, name }: Server, logEnd: string[][] = []): Promise<string> {
    if (role === "replica") {
      // A replica changes this table in each transaction, even in one that a filter keeps out of its binary log.
      const [[gtid = ""] = []] = await reader.ask(`SELECT CONCAT_WS('-', domain_id, server_id, seq_no)
        FROM mysql.gtid_slave_pos WHERE domain_id = ${this.domain} ORDER BY sub_id DESC LIMIT 1; ${UNLOCK}`);
      return gtid;
    }
    const status = new Map(
      (await reader.ask("SHOW STATUS LIKE 'binlog\\_snapshot\\_%'")).map(([key = "", value]) => [key, value]),
    );
    const [file = "", offset] = [status.get("Binlog_snapshot_file"), status.get("Binlog_snapshot_position")];
    const [[, lastGtids = ""] = [], [lastFile, lastOffset] = []] = logEnd;
    if (lastFile === file && lastOffset === offset) return this.inDomain(lastGtids);
    // MariaDB 10.11 reads the whole log for this, and gives up at an event that is larger than max_allowed_packet.
    const [[, gtids = "NULL"] = []] = await reader.ask(
      `SELECT 1, BINLOG_GTID_POS(${sqlString(file)}, ${Number(offset)})`,
      120,
    );
    if (gtids === "NULL") throw new OperationError(`${name}: its binary log ${file} cannot be read.`);
    return this.inDomain(gtids);
  }
}

function disconnect({ reader, control }: Server): void {
  reader.close();
  control.close();
}

/** Gives -1 if a replica has not reached the position in time. A node waits for all that the cluster has committed. */
function waitStatement({ role }: Server, position: string, seconds: number): string {
  return role === "replica" ? `SELECT MASTER_GTID_WAIT(${sqlString(position)}, ${seconds.toFixed(3)})` : SYNC;
}
