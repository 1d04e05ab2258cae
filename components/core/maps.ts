/** A map's entries in name order. Pulumi sorts keys, so the order in the file must never matter. */
export function sortedEntries<T>(map: Record<string, T>): [string, T][] {
  return Object.entries(map).sort(([a], [b]) => (a < b ? -1 : 1));
}
