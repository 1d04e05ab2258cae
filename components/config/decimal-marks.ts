// Settles what 1,177 MB means in a stack file, from how the file writes its other quantities.
import { warningAt, type Problem } from "../core/errors";
import { isAmbiguous, markShownBy, readNumber, splitQuantity, type DecimalMark } from "../core/numbers";
import { isRecord } from "./tree";

/** The sections that hold quantities and no secrets or server settings, which must stay as they are typed. */
const SECTIONS = ["capacity", "logs"];
const FILE_KEYS = ["capacity.growth.history"];

/** A copy of `value` in which `change` has replaced each text that is a number and a unit. */
function mapQuantities(
  value: unknown,
  key: string,
  change: (amount: string, rest: string, key: string) => string | undefined,
): unknown {
  if (isRecord(value)) {
    const entries = Object.entries(value).map(([name, inner]) => [
      name,
      mapQuantities(inner, `${key}.${name}`, change),
    ]);
    return Object.fromEntries(entries);
  }
  const quantity = typeof value === "string" && !FILE_KEYS.includes(key) ? splitQuantity(value) : undefined;
  return (
    (quantity && /^[a-z%]/i.test(quantity.rest) ? change(quantity.amount, quantity.rest, key) : undefined) ?? value
  );
}

/**
 * Rewrites ambiguous numbers if the others agree on a decimal mark, with a warning for each that is not read as a
 * plain decimal point. Without such agreement they stay, and 1,177 is refused where it is parsed.
 */
export function settleMarks(config: Record<string, unknown>): { config: Record<string, unknown>; warnings: Problem[] } {
  const sections = SECTIONS.filter((section) => section in config);
  const witnesses = new Map<DecimalMark, string>();
  for (const section of sections) {
    mapQuantities(config[section], section, (amount, rest) => {
      const mark = markShownBy(amount);
      if (mark) witnesses.set(mark, `${amount} ${rest}`);
      return undefined;
    });
  }
  const [only, conflicting] = witnesses;
  if (!only || conflicting) return { config, warnings: [] };

  const [mark, witness] = only;
  const warnings: Problem[] = [];
  const settle = (amount: string, rest: string, key: string) => {
    const value = readNumber(amount, mark);
    if (!isAmbiguous(amount) || value === Number(amount)) return undefined;
    const message = `${amount} is read as ${value}, because the file also has ${witness}. Write ${value} to be sure.`;
    warnings.push(warningAt(key, message));
    return `${value} ${rest}`;
  };
  const settled = sections.map((section) => [section, mapQuantities(config[section], section, settle)] as const);
  return { config: { ...config, ...Object.fromEntries(settled) }, warnings };
}
