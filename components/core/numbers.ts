// Numbers as people write them: 1177.5, 1,177.5, 1.177,5, 1 177,5 and 1'177.5.

export type DecimalMark = "." | ",";

/** Folds no-break spaces, full-width digits and typographic signs into their plain forms. */
export function plainText(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.trim();
  return text
    .normalize("NFKC")
    .replace(/[\u200b-\u200f\u2060\ufeff]/g, "")
    .replace(/[\u2010-\u2015\u2212]/g, "-")
    .replaceAll("\u2019", "'")
    .trim();
}

/** A value for a message: short, and with control characters spelled out. */
export function quoted(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** Splits "1,177 MB" into its number, sign included, and whatever follows it. */
export function splitQuantity(text: string): { amount: string; rest: string } | undefined {
  const [, amount, rest = ""] =
    /^([+-]?[.,]?\d(?:\d|[.,'_ ](?=\d))*(?:e[+-]?\d+)?)\s*(.*)$/is.exec(plainText(text)) ?? [];
  return amount === undefined ? undefined : { amount, rest };
}

const FORMS: Record<DecimalMark, RegExp> = {
  ".": /^([+-]?(?:\d*|[1-9]\d{0,2}(?:[,'_ ]\d{3})+|[1-9]\d?(?:,\d\d)+,\d{3}))(?:\.(\d+))?(e[+-]?\d+)?$/i,
  ",": /^([+-]?(?:\d*|[1-9]\d{0,2}(?:[.'_ ]\d{3})+))(?:,(\d+))?(e[+-]?\d+)?$/i,
};

/** The value of `amount` if `mark` is its decimal mark, or undefined if it cannot be read so. */
export function readNumber(amount: string, mark: DecimalMark): number | undefined {
  if (mark === "." && /^\d+(\.\d+)?$/.test(amount)) return Number(amount);
  const [, whole, fraction = "0", exponent = ""] = FORMS[mark].exec(amount) ?? [];
  return whole === undefined ? undefined : Number(`${whole.replace(/[.,'_ ]/g, "")}.${fraction}${exponent}`);
}

/** Whether `amount` is like 1,177 or 1.177, in which the mark may as well group thousands. */
export function isAmbiguous(amount: string): boolean {
  return /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/.test(amount);
}

/** The decimal mark that `amount` proves its writer to use, as 1,5 and 1.177.000 prove the comma. */
export function markShownBy(amount: string): DecimalMark | undefined {
  if (!/[.,]/.test(amount)) return undefined;
  const [point, comma] = [readNumber(amount, "."), readNumber(amount, ",")];
  if ((point === undefined) === (comma === undefined)) return undefined;
  return point === undefined ? "," : ".";
}

/**
 * Reads a number. `mark` is what the rest of its file shows. Without that, a point is a decimal point and 1,177 is
 * refused, because a wrong guess is wrong by a factor of a thousand.
 */
export function parseNumber(amount: string, mark?: DecimalMark): number {
  if (!mark && isAmbiguous(amount) && amount.includes(",")) {
    const [grouped, decimal] = [amount.replace(",", ""), amount.replace(",", ".")];
    throw new Error(`${amount} is ambiguous: it may mean ${grouped} or ${decimal}. Write one of those.`);
  }
  const value = readNumber(amount, markShownBy(amount) ?? mark ?? ".");
  if (value === undefined || !Number.isFinite(value)) {
    throw new Error(`${amount} is not a number. Write it like 1177 or 1177.5.`);
  }
  return value;
}

/** 1234.5 as "1,234.5". Intl would do, but loading its data slows every start. */
export function formatNumber(value: number, decimals = 0): string {
  const [whole = "", fraction] = String(Number(value.toFixed(decimals))).split(".");
  return whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction ? `.${fraction}` : "");
}

/** "1 row", "1,200 rows". */
export function counted(count: number, noun: string): string {
  const number = formatNumber(count, 1);
  return `${number} ${noun}${number === "1" ? "" : "s"}`;
}
