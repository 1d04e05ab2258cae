// Values without quotes that do not reach the program as they were typed. Pulumi's YAML reader knows more kinds of
// number than YAML 1.2 does, and `pulumi config set` writes what it read back into the file.

export interface Alteration {
  /** What Pulumi makes of it. */
  readAs: string;
  /** `notation` keeps the number, as 1.50 does; `number` and `date` can lose what the user meant. */
  kind: "notation" | "number" | "date";
}

const DATE = /^\d{4}-\d\d?-\d\d?(?: +\d\d?:\d\d?:\d\d?(?:\.\d+)?|t\d\d?:\d\d?:\d\d?(?:\.\d+)?(?:z|[+-]\d\d:\d\d))?$/i;
const DECIMAL = /^[+-]?(?:\.\d+|\d+(?:\.\d*)?)(?:e[+-]?\d+)?$/i;
const OTHER_BASE = /^([+-]?)(0x[\da-f]+|0o?[0-7]+|0b[01]+)$/i;

export function alterationOf(source: string): Alteration | undefined {
  if (DATE.test(source)) return { kind: "date", readAs: "a point in time, and rewrites it" };
  if (/^(?:[+-]?\.(?:inf|Inf|INF)|\.(?:nan|NaN|NAN))$/.test(source)) {
    return { kind: "number", readAs: "a number that it cannot pass on" };
  }
  if (!/^[\d+.-]/.test(source)) return undefined;
  const digits = source.replaceAll("_", "");
  const [, sign, magnitude] = OTHER_BASE.exec(digits) ?? [];
  if (magnitude) {
    return { kind: "number", readAs: `${sign === "-" ? "-" : ""}${Number(magnitude.replace(/^0(?=\d)/, "0o"))}` };
  }
  if (!DECIMAL.test(digits)) return undefined;
  const value = Number(digits);
  const significant = digits.replace(/e.*|\D/gi, "").replace(/^0+|0+$/g, "").length;
  const isRounded = /^[+-]?\d+$/.test(digits) ? !Number.isSafeInteger(value) : significant > 15;
  if (isRounded || !Number.isFinite(value)) return { kind: "number", readAs: "a number, and rounds it" };
  if (String(value) === source) return undefined;
  return { kind: digits === source && !/^[+-]?0\d/.test(source) ? "notation" : "number", readAs: String(value) };
}
