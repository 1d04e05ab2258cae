// Reads a log of any size in little memory.
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { detectEncoding } from "../../core/text";

const HEAD_BYTES = 512;
/** The middle of a longer line is a statement or a row. Its ends say what happened. */
const KEPT_OF_EACH_END = 2048;

const UNREADABLE: Record<string, string> = {
  "28b52ffd": "zstd",
  fd377a58: "xz",
  "425a68": "bzip2",
  "504b0304": "zip",
};

async function peek(input: AsyncIterable<Buffer>): Promise<{ head: Buffer; all: AsyncIterable<Buffer> }> {
  const chunks = input[Symbol.asyncIterator]();
  let head = Buffer.alloc(0);
  for (let ended = false; !ended && head.length < HEAD_BYTES;) {
    const next = await chunks.next();
    if (next.done) ended = true;
    else head = Buffer.concat([head, next.value]);
  }
  async function* all() {
    yield head;
    yield* { [Symbol.asyncIterator]: () => chunks };
  }
  return { head, all: all() };
}

function shorten(line: string): string {
  return line.length > 2 * KEPT_OF_EACH_END ? line.slice(0, KEPT_OF_EACH_END) + line.slice(-KEPT_OF_EACH_END) : line;
}

/** Calls `take` with each line of plain or gzipped text, in UTF-8 or UTF-16 and with any line ends. */
export async function readLines(input: AsyncIterable<Buffer>, take: (line: string) => void): Promise<void> {
  const { head, all } = await peek(input);
  const magic = head.toString("hex", 0, 4);
  if (magic.startsWith("1f8b")) {
    // The pipeline hands an error to its last stream, which is the one that is read.
    return readLines(
      pipeline(Readable.from(all), createGunzip(), () => undefined),
      take,
    );
  }
  const format = Object.entries(UNREADABLE).find(([start]) => magic.startsWith(start))?.[1];
  if (format) throw new Error(`it is compressed with ${format}. Unpack it into a pipe, and read that with --log -`);

  const decoder = new TextDecoder(detectEncoding(head));
  let rest = "";
  for await (const chunk of all) {
    // A CR at the end of a chunk may be half of a CRLF.
    const lines = (rest + decoder.decode(chunk, { stream: true })).split(/\r?\n|\r(?!$)/);
    rest = shorten(lines.pop() ?? "");
    for (const line of lines) take(shorten(line));
  }
  rest += decoder.decode();
  if (rest) take(rest.trimEnd());
}
