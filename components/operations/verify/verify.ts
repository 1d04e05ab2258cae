// Compares the rows of nodes and replicas while clients write. It changes nothing on any of them.
import { setTimeout as sleep } from "node:timers/promises";
import { InputError, messageOf, OperationError } from "../../core/errors";
import { counted } from "../../core/numbers";
import type { Context } from "../../host/operation";
import type { Target } from "../../host/target";
import { adviseOn } from "./advice";
import { Reading } from "./reading";
import type { Omission, TableName, VerifyResult } from "./result";
import { checkNames, fullName, LIST_QUERY, selectTables } from "./scope";
import { findServers } from "./servers";
import { NoPositionError, Snapshots } from "./snapshots";
import { TableCheck, type TableVerdict } from "./table";

export type { Difference, Omission, VerifyResult } from "./result";

export const DEFAULT_LOAD = 0.25;
const PASSES = 6;
const PROGRESS_SECONDS = 30;

export interface VerifyRequest {
  /** At least one. With the writer among them, the comparison also works under writes. */
  nodes: Target[];
  replicas: Target[];
  /** Each is `database` or `database.table`. The default is all but the system's and galerakit's own. */
  tables?: string[];
  /** The share of the time, above 0 and up to 1, for which each server is kept busy with one query. */
  load?: number;
}

interface Findings {
  verdicts: TableVerdict[];
  unknown: Omission[];
}

async function listTables(reading: Reading, names: string[]): Promise<TableName[]> {
  await reading.rest();
  const answers = await reading.ask(reading.snapshots.servers, LIST_QUERY);
  return selectTables([...answers.values()].flat(), names);
}

/** A table that gives no verdict waits for the next pass, so that all such tables share one new position. */
async function checkTables({ say }: Context, reading: Reading, names: string[], findings: Findings): Promise<void> {
  const tables = await listTables(reading, names);
  say(
    `Comparing ${counted(tables.length, "table")} on ${reading.snapshots.servers.map(({ name }) => name).join(", ")}`,
  );
  const pending = new Map(tables.map((name) => [new TableCheck(reading, name), ""]));
  const progress = setInterval(
    () => say(`${tables.length - pending.size} of ${counted(tables.length, "table")} done`),
    PROGRESS_SECONDS * 1000,
  );
  try {
    for (let pass = 1; pass <= PASSES && pending.size > 0; pass++) {
      if (pass > 1) await reading.snapshots.release().then(() => sleep(1000));
      for (const check of pending.keys()) {
        const verdict = await check.attempt().catch(async (error: unknown) => {
          if (error instanceof NoPositionError || !(error instanceof OperationError)) throw error;
          await reading.snapshots.release();
          return error.message;
        });
        if (typeof verdict !== "object") {
          pending.set(check, verdict ?? "it kept changing, by DDL or in an engine without snapshots");
          continue;
        }
        pending.delete(check);
        findings.verdicts.push(verdict);
        if (verdict.rows === undefined && names.includes(fullName(check.name)))
          findings.unknown.push(...verdict.leftOut.splice(0));
      }
    }
  } finally {
    clearInterval(progress);
  }
  for (const [{ name }, reason] of pending) findings.unknown.push({ ...name, reason });
}

/** Throws only for a bad request. Whatever keeps a host or a table from being compared is in `unknown`. */
export async function verifyRows(context: Context, request: VerifyRequest): Promise<VerifyResult> {
  const { nodes, replicas, tables: names = [], load = DEFAULT_LOAD } = request;
  if (!(load > 0 && load <= 1)) throw InputError.at("--load", "must be above 0% and at most 100%.");
  checkNames(names);
  const started = performance.now();
  const { servers, absent } = await findServers(context.ssh, nodes, replicas);
  const snapshots = new Snapshots(context, servers);
  const findings: Findings = { verdicts: [], unknown: [] };
  try {
    await checkTables(context, new Reading(snapshots, load), names, findings);
  } catch (error) {
    if (!(error instanceof OperationError)) throw error;
    findings.unknown.push({ reason: messageOf(error) });
  } finally {
    snapshots.close();
  }

  const { verdicts } = findings;
  const differences = verdicts.flatMap((verdict) => verdict.differences);
  const unknown = [...absent, ...snapshots.lost, ...findings.unknown];
  return {
    verdict: differences.length > 0 ? "different" : unknown.length > 0 ? "unknown" : "equal",
    hosts: snapshots.servers.map(({ name, role }) => ({ name, role })),
    positions: snapshots.positions,
    tables: verdicts.filter(({ rows }) => rows !== undefined).length,
    rows: verdicts.reduce((sum, { rows = 0 }) => sum + rows, 0),
    differences,
    unknown,
    leftOut: verdicts.flatMap((verdict) => verdict.leftOut),
    advice: adviseOn(
      differences,
      replicas.map(({ name }) => name),
    ),
    seconds: Math.round(performance.now() - started) / 1000,
    longestHoldSeconds: Math.round(snapshots.longestHoldSeconds * 1000) / 1000,
  };
}
