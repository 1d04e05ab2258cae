import fc from "fast-check";
import { Random } from "../../../../../scripts/dev/harness/random";

const items = [0, 0, 1, 5].map((weight, name) => ({ name, weight }));
const schedule = (seed, count) => new Random(seed).schedule(items, count).map(({ name }) => name);

test("a schedule follows from its seed, has every item that fits, and repeats none without weight", () => {
  const property = fc.property(fc.string(), fc.integer({ min: 1, max: 30 }), (seed, count) => {
    const names = schedule(seed, count);
    expect(schedule(seed, count)).toEqual(names);
    expect(names).toHaveLength(count);
    expect(new Set(names).size).toBe(Math.min(count, items.length));
    expect(names.filter((name) => name === 0).length).toBeLessThan(2);
  });
  fc.assert(property, { seed: 1 });
  expect(schedule("1", 30)).not.toEqual(schedule("2", 30));
});
