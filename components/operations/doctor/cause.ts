export type Severity = "error" | "warning" | "note";

/** What a finding says, whether it comes from a log or from counters. */
export interface Explanation {
  /** A stable name for scripts. */
  kind: string;
  severity: Severity;
  summary: string;
  advice: string;
  /** The server settings that bear on it. */
  settings?: string[];
}

export interface Cause extends Explanation {
  /**
   * Matched against a line's message, after its time and level. Its named groups are the only text of a log that
   * reaches a report, because lines can hold passwords and rows.
   */
  pattern: RegExp;
  /** One incident writes several of these lines, and counts once. */
  burst?: boolean;
}
