// What a comparison found. This is also the JSON of `galerakit verify`.

export interface TableName {
  database: string;
  table: string;
}

/** The rows whose key is above `after` and at most `upTo`. An end that is absent is open. */
export interface KeyRange {
  columns: string[];
  after?: string[];
  upTo?: string[];
}

/** How one host's table differs from that of most nodes. */
export interface Difference extends TableName {
  host: string;
  kind: "rows" | "definition" | "missing" | "extra";
  /** Where the rows differ. It is empty for a table without a usable key. */
  ranges: KeyRange[];
  /** The hosts that it differs from. */
  against: string[];
  /** False if no version of the table is that of most nodes, so that nothing says which is right. */
  majority: boolean;
  /** False for an engine whose rows Galera does not replicate. */
  replicated: boolean;
}

/** Something that was not compared: a host, a table, or a table on a host. */
export interface Omission extends Partial<TableName> {
  host?: string;
  reason: string;
}

export interface VerifyResult {
  /** `equal` only if nothing differs and nothing is unknown. */
  verdict: "equal" | "different" | "unknown";
  /** The hosts that took part to the end. */
  hosts: { name: string; role: "node" | "replica" }[];
  /** The GTIDs at which the hosts were read. A long run moves on to newer ones. */
  positions: string[];
  /** How many tables, and rows in them, were compared. */
  tables: number;
  rows: number;
  differences: Difference[];
  /** What should have been compared, and could not be. */
  unknown: Omission[];
  /** What is not meant to be equal, or was not asked for. */
  leftOut: Omission[];
  /** What to do about the differences. */
  advice: string[];
  seconds: number;
  /** The longest time for which the clients' writes were held. */
  longestHoldSeconds: number;
}
