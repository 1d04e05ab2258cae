// Compares the rows of one table, a key range at a time.
import { OperationError } from "../../core/errors";
import { hasSnapshots, type Definition } from "./definition";
import { boundaryQuery, digestQuery, keyOf, type Range } from "./queries";
import type { Reading } from "./reading";
import type { Server } from "./servers";
import { vote, type Vote } from "./vote";

const FIRST_CHUNK_ROWS = 2000;
const CHUNK_SECONDS = 0.25;
/** How often a table's differing ranges are halved. It is enough to find three single rows. */
const MOST_SPLITS = 60;

export interface Mismatch extends Vote<Server> {
  range: Range;
  /** How many rows the agreeing servers have in the range. */
  rows: number;
  digests: string;
}

/** It keeps its place, so that it can go on after an error. */
export class RowScan {
  rows = 0;
  mismatches: Mismatch[] = [];
  private remaining: Range | undefined = {};
  private chunkRows = FIRST_CHUNK_ROWS;

  constructor(
    private readonly reading: Reading,
    readonly definition: Definition,
    private readonly candidates: Server[],
  ) {}

  async finish(): Promise<void> {
    while (this.remaining) {
      await this.reading.rest();
      const started = performance.now();
      const upTo = await this.boundary(this.remaining, this.chunkRows);
      const chunk = await this.compare({ ...this.remaining, upTo });
      if (chunk.dissenting.length > 0) this.mismatches.push(chunk);
      this.rows += chunk.rows;
      this.remaining = upTo && { after: upTo };
      const growth = Math.min(4, (CHUNK_SECONDS * 1000) / (performance.now() - started));
      this.chunkRows = Math.max(100, Math.round(this.chunkRows * growth));
    }
  }

  /** Reads the differing ranges again, and keeps the smallest parts of them that still differ. */
  async recheck(): Promise<void> {
    let splits = MOST_SPLITS;
    const narrow = async (range: Range): Promise<Mismatch[]> => {
      await this.reading.rest();
      const found = await this.compare(range);
      if (found.dissenting.length === 0) return [];
      const middle = found.rows > 1 && splits-- > 0 && (await this.boundary(range, Math.floor(found.rows / 2)));
      if (!middle || String(middle) === String(range.upTo)) return [found];
      return [...(await narrow({ ...range, upTo: middle })), ...(await narrow({ ...range, after: middle }))];
    };
    const confirmed: Mismatch[] = [];
    for (const { range } of this.mismatches) confirmed.push(...(await narrow(range)));
    this.mismatches = confirmed;
  }

  private get servers(): Server[] {
    const servers = this.reading.snapshots.servers.filter((server) => this.candidates.includes(server));
    if (servers[0]?.role !== "node") throw new OperationError("no node that has the table is left");
    return servers;
  }

  /** A read of a table without snapshots keeps its writers waiting. */
  private limited(query: string): string {
    return hasSnapshots(this.definition) ? query : `SET STATEMENT max_statement_time = 1 FOR ${query}`;
  }

  private async boundary(range: Range, count: number): Promise<string[] | undefined> {
    const key = keyOf(this.definition);
    if (!key) return undefined;
    const query = this.limited(boundaryQuery(this.definition, key, range, count));
    const [rows] = (await this.reading.ask(this.servers.slice(0, 1), query)).values();
    return rows?.[0]?.slice(1);
  }

  private async compare(range: Range): Promise<Mismatch> {
    const { servers } = this;
    const answers = await this.reading.ask(
      servers,
      `${this.limited(digestQuery(this.definition, range))}; SHOW WARNINGS`,
    );
    for (const [{ name }, [, ...warnings]] of answers) {
      // A value that the server could not compute counts as NULL, which would hide a difference.
      const warning = warnings.find(([level]) => level !== "Note");
      if (warning) throw new OperationError(`${name}: ${warning[2]}`);
    }
    const digestOf = (server?: Server) => (server && answers.get(server)?.[0]) ?? [];
    const outcome = vote(servers, (server) => String(digestOf(server)));
    const rows = Number(digestOf(outcome.agreeing[0])[0]);
    return { ...outcome, range, rows, digests: String(servers.map(digestOf)) };
  }
}
