import { createHash } from "node:crypto";

/** Choices that follow from the seed alone, so that a run can be repeated. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: string) {}

  /** A whole number from `least` to `most`, both included. */
  between(least: number, most: number): number {
    const bits = createHash("sha256").update(`${this.seed}:${this.draws++}`).digest().readUInt32BE();
    return least + (bits % (most - least + 1));
  }

  pick<T>(items: readonly T[]): T {
    const item = items[this.between(0, items.length - 1)];
    if (item === undefined) throw new Error("There is nothing to pick from.");
    return item;
  }

  /** Every item once, and then items as often as their weights say, until there are `count`. The order is random. */
  schedule<T extends { weight: number }>(items: readonly T[], count: number): T[] {
    const weighted = items.flatMap((item) => Array<T>(item.weight).fill(item));
    const chosen = this.shuffle(items).slice(0, count);
    while (chosen.length < count) chosen.push(this.pick(weighted.length > 0 ? weighted : items));
    return this.shuffle(chosen);
  }

  private shuffle<T>(items: readonly T[]): T[] {
    const left = [...items];
    return items.flatMap(() => left.splice(this.between(0, left.length - 1), 1));
  }
}
