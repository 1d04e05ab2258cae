// What a database may hold, given what its clients were told.

/**
 * A key names something that a client made: a table, an index, or a batch of rows. Its value is a number: 0 if it is
 * absent, 1 for a table or an index, and the sum of the amounts for a batch. A key that was never changed must be 0.
 */
export class Ledger {
  private readonly possible = new Map<string, number[]>();

  /** The server confirmed the change. */
  acknowledged(key: string, change: (value: number) => number): void {
    this.possible.set(key, [...new Set(this.valuesOf(key).map(change))]);
  }

  /** The commit was sent and not confirmed, so the change may have happened, but only as a whole. */
  inDoubt(key: string, change: (value: number) => number): void {
    this.possible.set(key, [...new Set(this.valuesOf(key).flatMap((value) => [value, change(value)]))]);
  }

  /** One line for each key whose value on a server is not a possible one. */
  violations(found: Map<string, number>): string[] {
    return [...new Set([...this.possible.keys(), ...found.keys()])]
      .filter((key) => !this.valuesOf(key).includes(found.get(key) ?? 0))
      .map((key) => `${key} is ${found.get(key) ?? 0}, and should be ${this.valuesOf(key).join(" or ")}`);
  }

  private valuesOf(key: string): number[] {
    return this.possible.get(key) ?? [0];
  }
}

export const tableKey = (table: string) => `table ${table}`;
export const indexKey = (table: string, index: string) => `index ${index} of ${table}`;
export const batchKey = (table: string, batch: number | string) => `batch ${batch} of ${table}`;
