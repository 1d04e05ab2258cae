/** What an assessment found. Each text ends with the next command. */
export interface Findings {
  problems: string[];
  /** What could not be seen. It is no outage, and it is not health either. */
  unknown: string[];
  warnings: string[];
}

export type SomeFindings = { [Kind in keyof Findings]?: (string | false | undefined)[] };

export function collect(...parts: SomeFindings[]): Findings {
  const all = (kind: keyof Findings) => [
    ...new Set(parts.flatMap((part) => part[kind] ?? []).flatMap((text) => text || [])),
  ];
  return { problems: all("problems"), unknown: all("unknown"), warnings: all("warnings") };
}
