// Adds up what logs and counters show, into one finding for each cause.
import type { Explanation, Severity } from "./cause";

export interface Finding extends Explanation {
  count: number;
  first?: string;
  last?: string;
  /** Where it first shows: `file:line`, or a host's name. */
  firstAt: string;
  /** Counts by `user`, `host`, `database`, `table`, `error` and so on, the most frequent first. */
  by: Record<string, { name: string; count: number }[]>;
  /** The present value of each of `settings` on each server, where servers were asked. */
  values?: Record<string, Record<string, string>>;
}

export interface Sighting {
  at: string;
  time?: string;
  /** 0 adds details to an incident that is already counted. */
  count: number;
  details: Record<string, string | undefined>;
}

interface Tally extends Omit<Finding, "by"> {
  by: Map<string, Map<string, number>>;
}

/** A scan for passwords can bring millions of user names. */
const MOST_NAMES = 1000;
const OTHERS = "(others)";
const SEVERITIES: Severity[] = ["error", "warning", "note"];

export class Findings {
  private readonly tallies = new Map<string, Tally>();

  add({ kind, severity, summary, advice, settings = [] }: Explanation, { at, time, count, details }: Sighting): void {
    let tally = this.tallies.get(kind);
    if (!tally) {
      tally = { kind, severity, summary, advice, settings, count: 0, firstAt: at, by: new Map() };
      this.tallies.set(kind, tally);
    }
    tally.count += count;
    if (time && (!tally.first || time < tally.first)) [tally.first, tally.firstAt] = [time, at];
    if (time && (!tally.last || time > tally.last)) tally.last = time;
    for (const [field, text] of Object.entries(details)) {
      if (text === undefined) continue;
      const counts = tally.by.get(field) ?? new Map<string, number>();
      // Clients choose these names, and a terminal would obey their escape codes.
      const name = text.slice(0, 200).replace(/[\p{Cc}\p{Cf}]/gu, "?");
      // A new name is copied, because a slice would keep its whole chunk of the log in memory.
      const slot = counts.has(name) ? name : counts.size < MOST_NAMES ? Buffer.from(name).toString() : OTHERS;
      tally.by.set(field, counts.set(slot, (counts.get(slot) ?? 0) + (count || Number(!counts.has(slot)))));
    }
  }

  /** The gravest first, and then the most frequent. */
  list(): Finding[] {
    const ranked = (counts: Map<string, number>) =>
      [...counts].map(([name, count]) => ({ name, count })).sort((a, b) => b.count - a.count);
    return [...this.tallies.values()]
      .map((tally) => ({
        ...tally,
        by: Object.fromEntries([...tally.by].map(([key, counts]) => [key, ranked(counts)])),
      }))
      .sort((a, b) => SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || b.count - a.count);
  }
}
