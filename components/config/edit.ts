// Changes values in a stack file by replacing only their own characters, so comments and layout stay as they are.
import { isDeepStrictEqual } from "node:util";
import { isAlias, isMap, isNode, isScalar, isSeq, stringify, type Node, type YAMLMap } from "yaml";
import { InputError } from "../core/errors";
import { decodeText, encodeText } from "../core/text";
import { withValue } from "./tree";
import { alterationOf } from "./unquoted-values";
import { KEY_PREFIX, readYaml } from "./yaml";

function scalarText(value: string): string {
  const isPlain = /^[\w %/.-]+$/.test(value) && !alterationOf(value) && stringify(value) === `${value}\n`;
  return isPlain ? value : JSON.stringify(value);
}

/** `a: { b: value }`, for the keys that the file lacks. */
function flowEntry([key, ...rest]: string[], value: string): string {
  return `${key}: ${rest.length > 0 ? `{ ${flowEntry(rest, value)} }` : value}`;
}

function splice(text: string, from: number, to: number, replacement: string): string {
  return text.slice(0, from) + replacement + text.slice(to);
}

/** The end of the last value in a node. Its own range runs on over the comments that belong to what follows. */
function endOf(node: unknown): number {
  if (isMap(node) && !node.flow) return Math.max(...node.items.flatMap(({ key, value }) => [endOf(key), endOf(value)]));
  if (isSeq(node) && !node.flow) return endOf(node.items.at(-1));
  return isNode(node) ? (node.range?.[1] ?? 0) : 0;
}

function insertInto(text: string, map: YAMLMap, path: string[], value: string): string {
  const start = map.range?.[0] ?? 0;
  if (map.flow) {
    const last = map.items.at(-1);
    const at = last ? Math.max(endOf(last.key), endOf(last.value)) : start + 1;
    return splice(text, at, at, last ? `, ${flowEntry(path, value)}` : ` ${flowEntry(path, value)} `);
  }
  const lineEnd = text.includes("\r\n") ? "\r\n" : "\n";
  const indent = start - text.lastIndexOf("\n", start) - 1;
  const lines = path.map((key, depth) => `${lineEnd}${" ".repeat(indent + 2 * depth)}${key}:`);
  const last = text.slice(0, endOf(map)).trimEnd().length;
  const at = last + text.slice(last).search(/\r?\n|$/);
  return splice(text, at, at, `${lines.join("")} ${value}`);
}

function setIn(text: string, node: Node, path: string[], value: string): string {
  const [from = 0, to = 0] = node.range ?? [];
  const [key, ...rest] = path;
  if (key === undefined) return splice(text, from, to, value);
  if (isAlias(node)) return splice(text, from, to, `{ <<: *${node.source}, ${flowEntry(path, value)} }`);
  if (!isMap(node)) return text;
  const child = node.items.find((pair) => isScalar(pair.key) && pair.key.value === key)?.value;
  return isNode(child) ? setIn(text, child, rest, value) : insertInto(text, node, path, value);
}

/**
 * `values` has keys such as `capacity.binlog.rate`. Each edit is read back, and refused if it changed anything but
 * its own key, as it would through an anchor that other keys share.
 */
export function editStackFile(bytes: Buffer, values: Record<string, string>, label: string): Buffer {
  const decoded = decodeText(bytes);
  let text = decoded.text.replace(/\r(?!\n)/g, "\n");
  for (const [key, value] of Object.entries(values)) {
    const path = ["config", ...(KEY_PREFIX + key).split(".")];
    const before = readYaml(text, label);
    const edited = before.document.contents ? setIn(text, before.document.contents, path, scalarText(value)) : text;
    if (!isDeepStrictEqual(readYaml(edited, label).value, withValue(before.value, path, value))) {
      const message = `cannot be set without changing other keys, because of an anchor or a merge. Set it to ${value} by hand.`;
      throw new InputError([{ place: label, key, message }]);
    }
    text = edited;
  }
  return encodeText({ ...decoded, text });
}
