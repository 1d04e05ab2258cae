/** Reads the mariadb client's batch output, in which a value's tabs, line ends and backslashes are escaped. */
export function parseRows(output: string): string[][] {
  const escapes: Record<string, string> = { n: "\n", t: "\t", "0": "\0" };
  const unescape = (cell: string) => cell.replace(/\\(.)/g, (_, code: string) => escapes[code] ?? code);
  return output
    .split("\n")
    .filter(Boolean)
    .map((line) => line.split("\t").map(unescape));
}
