import fc from "fast-check";
import { Ledger } from "../../../../../scripts/dev/workload/ledger";

const violations = (ledger, value) => ledger.violations(new Map(value ? [["rows", value]] : []));

test("a lost change, a part of one, and rows that nobody committed are all violations", () => {
  const ledger = new Ledger();
  expect(violations(ledger, 3)).toEqual(["rows is 3, and should be 0"]);
  ledger.acknowledged("rows", (value) => value + 3);
  ledger.inDoubt("rows", (value) => value + 2);
  expect([0, 3, 4, 5].map((value) => violations(ledger, value).length)).toEqual([1, 0, 1, 0]);
});

test("any outcome of the commits in doubt is accepted, and less than was acknowledged never is", () => {
  const commit = fc.record({
    amount: fc.integer({ min: 1, max: 9 }),
    fate: fc.constantFrom("confirmed", "done", "lost"),
  });
  const property = fc.property(fc.array(commit), (commits) => {
    const ledger = new Ledger();
    for (const { amount, fate } of commits)
      ledger[fate === "confirmed" ? "acknowledged" : "inDoubt"]("rows", (value) => value + amount);
    const sum = (...fates) => commits.reduce((all, { amount, fate }) => all + (fates.includes(fate) ? amount : 0), 0);
    expect(violations(ledger, sum("confirmed", "done"))).toEqual([]);
    expect(violations(ledger, sum("confirmed") - 1)).toHaveLength(1);
  });
  fc.assert(property, { seed: 1 });
});
