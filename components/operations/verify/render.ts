// A comparison's result as text.
import { counted } from "../../core/numbers";
import type { Difference, KeyRange, Omission, VerifyResult } from "./result";
import { fullName } from "./scope";

const MOST_SHOWN = 5;

function some(items: string[], separator: string): string {
  const more = items.length - MOST_SHOWN;
  return [...items.slice(0, MOST_SHOWN), ...(more > 0 ? [`and ${more} more`] : [])].join(separator);
}

function rangeText({ columns, after, upTo }: KeyRange): string {
  const tuple = (values: string[]) => (values.length > 1 ? `(${values.join(", ")})` : values.join());
  const bounds = [after && `${tuple(columns)} > ${tuple(after)}`, upTo && `${tuple(columns)} <= ${tuple(upTo)}`];
  return bounds.filter(Boolean).join(" and ");
}

function differenceText(difference: Difference): string {
  const { host, kind, ranges } = difference;
  const others = difference.against.join(", ");
  const where = some(ranges.map(rangeText).filter(Boolean), "; ");
  const text = {
    rows: `${host} has other rows than ${others}${where && `, where ${where}`}`,
    definition: `${host} defines it otherwise than ${others}`,
    missing: `${host} lacks it`,
    extra: `${host} has it, unlike ${others}`,
  };
  return `${fullName(difference)}: ${text[kind]}.`;
}

/** A line for each reason on each host. */
function omissionLines(omissions: Omission[]): string[] {
  const groups = new Map<string, Omission & { tables: string[] }>();
  for (const { host, reason, database = "", table } of omissions) {
    const group = groups.get(`${host} ${reason}`) ?? { host, reason, tables: [] };
    groups.set(`${host} ${reason}`, group);
    if (table !== undefined) group.tables.push(fullName({ database, table }));
  }
  return [...groups.values()].map(({ host, reason, tables }) => {
    const subject = [some(tables, ", "), host].filter(Boolean).join(" on ") || "The remaining tables";
    return `${subject}: ${reason.replace(/\.$/, "")}.`;
  });
}

function headline({ verdict, differences }: VerifyResult): string {
  if (verdict === "equal") return "The rows are equal.";
  if (verdict === "unknown") return "It is NOT known whether the rows are equal: not everything could be compared.";
  return `The hosts DIFFER in ${counted(new Set(differences.map(fullName)).size, "table")}.`;
}

function extent({ hosts, positions, tables, rows, seconds, longestHoldSeconds }: VerifyResult): string {
  if (positions.length === 0) return "Nothing was compared.";
  const [first, last] = [positions[0] || "(none)", positions.at(-1)];
  const at = positions.length > 1 ? `${positions.length} GTIDs from ${first} to ${last}` : `GTID ${first}`;
  const held = longestHoldSeconds > 0 ? `held for at most ${Math.ceil(longestHoldSeconds * 1000)} ms` : "never held";
  const names = hosts.map(({ name }) => name).join(", ");
  return `Compared ${counted(rows, "row")} of ${counted(tables, "table")} on ${names} at ${at}, in ${seconds.toFixed(1)} s. Writes were ${held}.`;
}

export function renderVerification(result: VerifyResult): string {
  const section = (title: string, lines: string[]) =>
    lines.length > 0 ? [[title, ...lines.map((line) => `  ${line}`)].join("\n")] : [];
  const absent = result.unknown.flatMap(({ host, table }) => (host && !table ? [`--without ${host}`] : []));
  const retry = `\`galerakit status <stack>\` shows the hosts' state. To compare only the others, add ${absent.join(" ")}.`;
  return [
    `${headline(result)}\n${extent(result)}`,
    ...section("Different:", result.differences.map(differenceText)),
    ...section("Unknown:", omissionLines(result.unknown)),
    ...section("Left out:", omissionLines(result.leftOut)),
    ...section("Next:", [...result.advice, ...(absent.length > 0 ? [retry] : [])]),
  ].join("\n\n");
}
