// Reads and writes option files by the rules of the server's own reader.
import { InputError } from "../../core/errors";
import { plainName } from "./names";

export interface OptionLine {
  /** In lower case, without brackets. */
  group: string;
  /** In lower case with underscores. An `!include` or `!includedir` directive keeps its `!`. */
  name: string;
  /** As the server receives it. A name that stands alone has none. */
  value?: string;
  line: number;
}

/** The server reads lines into a buffer of 4096 bytes, and takes the rest of a longer one for a new line. */
export const MAX_LINE_BYTES = 4000;

const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", b: "\b", s: " ", '"': '"', "'": "'", "\\": "\\" };

export function quoteOption(value: string): string {
  if (/^[\w./:,+@%-]+$/.test(value)) return value;
  const escaped = value.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n").replaceAll("\r", "\\r");
  return `"${escaped.replaceAll("\t", "\\t")}"`;
}

function withoutComment(line: string): string {
  let quote = "";
  let escaped = false;
  for (let index = 0; index < line.length; index++) {
    const character = line.charAt(index);
    if ((character === '"' || character === "'") && !escaped) quote = quote === character ? "" : quote || character;
    if (character === "#" && !quote) return line.slice(0, index);
    escaped = quote !== "" && character === "\\" && !escaped;
  }
  return line;
}

function unquote(text: string): string {
  const inner = /^(["'])(.*)\1$/s.exec(text)?.[2] ?? text;
  return inner.replace(/\\(.)/gs, (whole, character: string) => ESCAPES[character] ?? whole);
}

/** Every option in a file, in order. `label` names the file in errors. */
export function parseOptionFile(text: string, label = "option file"): OptionLine[] {
  const options: OptionLine[] = [];
  let group: string | undefined;
  for (const [index, whole] of text.split(/\r?\n|\r/).entries()) {
    const line = index + 1;
    const content = withoutComment(whole).trim();
    if (content === "" || content.startsWith(";")) continue;
    const [, directive, target] = /^(!\w+)\s*(.*)$/.exec(content) ?? [];
    if (directive) {
      options.push({ group: group ?? "", name: directive, value: target, line });
    } else if (content.startsWith("[")) {
      group = /^\[(.*?)\]/.exec(content)?.[1]?.trim().toLowerCase();
      if (group === undefined) throw InputError.at(`${label}:${line}`, "the group's name lacks its closing ].");
    } else {
      if (group === undefined) throw InputError.at(`${label}:${line}`, "expected a group, such as [mariadbd], first.");
      const [, name = "", value] = /^([^=]*)(?:=(.*))?$/s.exec(content) ?? [];
      options.push({
        group,
        name: plainName(name),
        ...(value !== undefined && { value: unquote(value.trim()) }),
        line,
      });
    }
  }
  return options;
}
