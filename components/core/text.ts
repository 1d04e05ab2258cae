// The one place where the bytes of a user's file become text.
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { InputError, messageOf } from "./errors";
import { formatSize } from "./units";

/** A label that `TextDecoder` takes. Text that is not Unicode is read as Windows-1252, which keeps ASCII intact. */
export type Encoding = "utf-8" | "utf-16le" | "utf-16be" | "windows-1252";

export interface DecodedText {
  /** Without a byte-order mark, and with its line ends as they are. */
  text: string;
  encoding: Encoding;
  hasByteOrderMark: boolean;
}

const MARKS: [Encoding, Buffer][] = [
  ["utf-8", Buffer.from([0xef, 0xbb, 0xbf])],
  ["utf-16le", Buffer.from([0xff, 0xfe])],
  ["utf-16be", Buffer.from([0xfe, 0xff])],
];

function markedEncoding(bytes: Buffer): Encoding | undefined {
  return MARKS.find(([, mark]) => bytes.subarray(0, mark.length).equals(mark))?.[0];
}

/** The encoding of a stream, from its first bytes. It never answers Windows-1252, which only all the bytes show. */
export function detectEncoding(head: Buffer): Encoding {
  const marked = markedEncoding(head);
  if (marked) return marked;
  // In UTF-16 that is mostly ASCII, every other byte is zero.
  const sample = head.subarray(0, 512);
  const zeros = (parity: number) => sample.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zeros(0), zeros(1)];
  if (Math.abs(even - odd) <= sample.length / 4) return "utf-8";
  return odd > even ? "utf-16le" : "utf-16be";
}

/** Decodes a whole file: UTF-8 or UTF-16, with or without a byte-order mark, or a Windows code page. */
export function decodeText(bytes: Buffer): DecodedText {
  const detected = detectEncoding(bytes);
  const encoding = detected === "utf-8" && !isUtf8(bytes) ? "windows-1252" : detected;
  const decoder = new TextDecoder(encoding);
  // Without `stream`, some Node releases take Windows-1252 for Latin-1.
  const text = decoder.decode(bytes, { stream: true }) + decoder.decode();
  return { text, encoding, hasByteOrderMark: markedEncoding(bytes) !== undefined };
}

/** The bytes of `text` in the encoding of the file that it came from. */
export function encodeText({ text, encoding, hasByteOrderMark }: DecodedText): Buffer {
  const marked = hasByteOrderMark ? `\ufeff${text}` : text;
  if (encoding === "utf-8") return Buffer.from(marked);
  if (encoding === "utf-16le") return Buffer.from(marked, "utf16le");
  if (encoding === "utf-16be") return Buffer.from(marked, "utf16le").swap16();
  const codePage = new TextDecoder(encoding).decode(
    Uint8Array.from({ length: 256 }, (_, byte) => byte),
    { stream: true },
  );
  return Buffer.from([...text].map((character) => codePage.indexOf(character)));
}

/** The number of the first line that is not valid UTF-8. */
export function firstNonUtf8Line(bytes: Buffer): number {
  const lines = bytes.toString("latin1").split(/\r\n?|\n/);
  return lines.findIndex((line) => !isUtf8(Buffer.from(line, "latin1"))) + 1;
}

export function refuseAboveLimit(length: number, limitBytes: number, label: string): void {
  if (length <= limitBytes) return;
  throw InputError.at(label, `is larger than the limit of ${formatSize(limitBytes)}. Is it the right file?`);
}

/** Reads a file, but no more of it than shows that it is too large, so a wrong path is refused at once. */
export function readLimited(file: string, limitBytes: number, label: string): Buffer {
  const buffer = Buffer.allocUnsafeSlow(limitBytes + 1);
  let length = 0;
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, "r");
    for (let read = 1; read > 0 && length <= limitBytes; length += read) {
      read = readSync(descriptor, buffer, length, buffer.length - length, null);
    }
  } catch (error) {
    const isMissing = (error as NodeJS.ErrnoException).code === "ENOENT";
    throw InputError.at(label, isMissing ? "no such file." : `cannot be read: ${messageOf(error)}`);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
  refuseAboveLimit(length, limitBytes, label);
  return Buffer.from(buffer.subarray(0, length));
}
