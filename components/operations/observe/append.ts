// Adds a row to a history, in the file's own separator, unit, line ends and encoding.
import { parseHistory, type History, type HistoryHints, type Sample } from "../../capacity/history";
import { formatDate } from "../../core/dates";
import { decodeText, encodeText } from "../../core/text";
import { bytesIn, MB } from "../../core/units";

function rowOf({ time, bytes }: Sample, { layout, delimiter, decimalMark }: History["form"]): string {
  const { dateColumn, sizeColumn, unitColumn, unit, header } = layout;
  const cells = Array.from({ length: Math.max(header?.cells.length ?? 0, dateColumn + 1, sizeColumn + 1) }, () => "");
  const megabytes = String(Math.ceil(bytes / MB));
  cells[dateColumn] = formatDate(time);
  if (unitColumn !== undefined) {
    [cells[sizeColumn], cells[unitColumn]] = [megabytes, "MB"];
  } else if (unit) {
    const factor = bytesIn(unit) ?? 1;
    // Never three decimals, which would look like thousands.
    const amount = (bytes / factor).toFixed(factor > 2 * MB ? 6 : 0).replace(".", decimalMark);
    cells[sizeColumn] = amount.includes(delimiter) ? `"${amount}"` : amount;
  } else {
    cells[sizeColumn] = `${megabytes} MB`;
  }
  return cells.join(delimiter);
}

/** `file` is empty for a history that does not exist yet. A row that is there already is not added again. */
export function appendSample(file: Buffer, sample: Sample, label: string, hints?: HistoryHints): Buffer {
  const decoded = decodeText(file);
  const lineEnd = /\r\n?|\n/.exec(decoded.text)?.[0] ?? "\n";
  const text = decoded.text.trim() === "" ? "date,size" : decoded.text;
  const row = /\d/.test(text)
    ? rowOf(sample, parseHistory(file, label, hints).form)
    : [formatDate(sample.time), `${Math.ceil(sample.bytes / MB)} MB`].join(/[\t;|]/.exec(text)?.[0] ?? ",");
  if (text.split(/\r\n?|\n/).includes(row)) return file;
  return encodeText({ ...decoded, text: `${text}${/[\r\n]$/.test(text) ? "" : lineEnd}${row}${lineEnd}` });
}
