const row = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |`;

/** A Markdown table. Its columns are not aligned, so that one longer cell changes only one line. */
export function table(headings: string[], rows: string[][]): string {
  return [row(headings), `|${"---|".repeat(headings.length)}`, ...rows.map(row)].join("\n");
}
