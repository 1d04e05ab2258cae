import { decodeText, readLimited } from "../../../../components/core/text";
import { MiB } from "../../../../components/core/units";

const LIMIT_BYTES = 4 * MiB;

/** Stands for a character whose code page the file does not tell. A value that has one is not carried over. */
export const UNREADABLE = "\ufffd";
export const UNREADABLE_REASON = "has a character that is not ASCII, in a file that is not UTF-8. Save it as UTF-8.";

/** The text of an inventory or option file, with Unix line ends. */
export function readInput(file: string): string {
  const { text, encoding } = decodeText(readLimited(file, LIMIT_BYTES, file));
  return (encoding === "windows-1252" ? text.replace(/\P{ASCII}/gu, UNREADABLE) : text).replace(/\r\n?/g, "\n");
}
