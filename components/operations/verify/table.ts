// Reaches a verdict on one table. DDL reaches the servers at different times and no snapshot hides it, so a difference
// counts only when it is seen at two positions with no DDL between them.
import {
  definitionQuery,
  hasSnapshots,
  isVersionedByTransaction,
  parseDefinition,
  whyNoRows,
  type Definition,
} from "./definition";
import { describeRange, keyOf } from "./queries";
import type { Reading } from "./reading";
import type { Difference, Omission, TableName } from "./result";
import { RowScan } from "./rows";
import { passesFilters } from "./scope";
import type { Server } from "./servers";
import { vote, type Vote } from "./vote";

export interface TableVerdict {
  /** Absent if the table has no rows to compare. */
  rows?: number;
  differences: Difference[];
  leftOut: Omission[];
}

type Definitions = Map<Server, Definition | undefined>;

const namesOf = (servers: Server[]) => servers.map(({ name }) => name);

const stampOf = (definitions: Definitions) =>
  JSON.stringify([...definitions].map(([{ name }, found]) => [name, found?.shape, found?.changed]).sort());

export class TableCheck {
  private scan?: RowScan;
  private scanned = "";
  /** The definitions when a difference was last seen. */
  private suspected?: string;
  private lastDigests?: string;

  constructor(
    private readonly reading: Reading,
    readonly name: TableName,
  ) {}

  /** Gives nothing if it must be called again, with newer snapshots. So may it be after an error. */
  async attempt(): Promise<TableVerdict | undefined> {
    const definitions = await this.readDefinitions();
    const servers = [...definitions.keys()];
    const leftOut: Omission[] = this.reading.snapshots.servers
      .filter((server) => !servers.includes(server))
      .map(({ name }) => ({ ...this.name, host: name, reason: "the replica's filters leave it out" }));
    const leaveOut = (reason: string, host?: string) => leftOut.push({ ...this.name, host, reason });

    const shapes = vote(servers, (server) => {
      const found = definitions.get(server);
      return found && (whyNoRows(found) ?? found.shape);
    });
    const definition = shapes.agreeing[0] && definitions.get(shapes.agreeing[0]);
    const differences: Difference[] = [];
    for (const server of shapes.dissenting) {
      const own = definitions.get(server);
      if (!definition && server.hasOtherSources) leaveOut("only a replica with other sources has it", server.name);
      else differences.push(this.difference(server, !own ? "missing" : definition ? "definition" : "extra", shapes));
    }

    const stamp = stampOf(definitions);
    const noRows = definition ? whyNoRows(definition) : "it was dropped meanwhile";
    if (noRows && (definition || shapes.dissenting.length === 0)) leaveOut(noRows);
    const scan = definition && !noRows ? this.scanOf(definition, shapes.agreeing, stamp) : undefined;
    await scan?.finish();
    if (definition && isVersionedByTransaction(definition))
      leaveOut("its history holds each server's own transaction IDs, so only the current rows are compared");

    if (differences.length > 0 || scan?.mismatches.length) {
      const seenBefore = this.suspected === stamp;
      this.suspected = stamp;
      if (!seenBefore) return undefined;
      await scan?.recheck();
      if (stampOf(await this.readDefinitions()) !== stamp || (scan && !this.isSteady(scan))) return undefined;
    }
    return { rows: scan?.rows, differences: [...differences, ...(scan ? this.rowDifferences(scan) : [])], leftOut };
  }

  private async readDefinitions(): Promise<Definitions> {
    await this.reading.rest();
    const servers = this.reading.snapshots.servers.filter(
      ({ filters }) => !filters || passesFilters(filters, this.name),
    );
    const answers = await this.reading.ask(servers, definitionQuery(this.name));
    return new Map([...answers].map(([server, rows]) => [server, parseDefinition(this.name, rows)]));
  }

  /** The scan starts again if the table was altered since it began. */
  private scanOf(definition: Definition, servers: Server[], stamp: string): RowScan {
    if (!this.scan || this.scanned !== stamp) this.scan = new RowScan(this.reading, definition, servers);
    this.scanned = stamp;
    return this.scan;
  }

  /** Without snapshots, rows that differ may only be on their way. They are not if two reads find the same. */
  private isSteady({ definition, mismatches }: RowScan): boolean {
    if (hasSnapshots(definition) || mismatches.length === 0) return true;
    const before = this.lastDigests;
    this.lastDigests = mismatches[0]?.digests;
    return before === this.lastDigests;
  }

  private difference({ name }: Server, kind: Difference["kind"], { agreeing, majority }: Vote<Server>): Difference {
    return { ...this.name, host: name, kind, ranges: [], against: namesOf(agreeing), majority, replicated: true };
  }

  private rowDifferences({ definition, mismatches }: RowScan): Difference[] {
    const key = keyOf(definition);
    const byServer = new Map<Server, Difference>();
    for (const mismatch of mismatches) {
      for (const server of mismatch.dissenting) {
        const difference = byServer.get(server) ?? this.difference(server, "rows", mismatch);
        byServer.set(server, difference);
        difference.majority &&= mismatch.majority;
        difference.replicated = hasSnapshots(definition);
        if (!key) continue;
        const [range, last] = [describeRange(key, mismatch.range), difference.ranges.at(-1)];
        if (last && String(last.upTo) === String(range.after)) last.upTo = range.upTo;
        else difference.ranges.push(range);
      }
    }
    return [...byServer.values()];
  }
}
