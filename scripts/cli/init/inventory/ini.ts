import { InputError } from "../../../../components/core/errors";
import { Inventory } from "./model";
import { expandPattern } from "./pattern";

/** Splits a host's line as a shell would, up to a comment. */
function words(line: string, place: string): string[] {
  const word = /\s*((?:[^\s"'\\#]|\\.|"(?:[^"\\]|\\.)*"|'[^']*')+)/gy;
  const matches = [...line.matchAll(word)];
  const rest = line.slice(matches.reduce((length, [text]) => length + text.length, 0));
  if (!/^\s*(#|$)/.test(rest)) throw InputError.at(place, "a quote is not closed.");
  return matches.map(([, text = ""]) =>
    text.replace(
      /\\(.)|"((?:[^"\\]|\\.)*)"|'([^']*)'/g,
      (_, escaped?: string, double?: string, single?: string) =>
        escaped ?? single ?? double?.replace(/\\(["\\])/g, "$1") ?? "",
    ),
  );
}

function assignment(text: string, place: string): [string, string] {
  const [, name, value = ""] = /^([^\s=]+)\s*=\s*(.*)$/.exec(text) ?? [];
  if (!name) throw InputError.at(place, "expected name=value. Put a value that has spaces in quotes.");
  return [name, value];
}

/** A value under [group:vars], without its quotes or a comment. */
function groupValue(text: string): string {
  return /^(["'])(.*?)\1\s*(?:#.*)?$/.exec(text)?.[2] ?? text.replace(/\s+#.*/, "");
}

export function parseIniInventory(text: string, label: string): Inventory {
  const inventory = new Inventory();
  let [group, kind] = ["ungrouped", "hosts"];
  for (const [index, untrimmed] of text.split(/\r\n?|\n/).entries()) {
    const [line, place] = [untrimmed.trim(), `${label}:${index + 1}`];
    if (line === "" || /^[#;]/.test(line)) continue;

    const header = /^\[\s*([^:\]\s]+)(?::(\w+))?\s*\]\s*(?:[#;].*)?$/.exec(line);
    if (header) {
      [, group = "", kind = "hosts"] = header;
      if (!["hosts", "vars", "children"].includes(kind)) {
        throw InputError.at(place, `there is no section type ":${kind}". Write :vars or :children.`);
      }
      inventory.group(group);
    } else if (kind === "vars") {
      const [name, value] = assignment(line, place);
      inventory.group(group).variables[name] = groupValue(value);
    } else if (kind === "children") {
      const child = /^([^:\]\s]+)\s*(?:#.*)?$/.exec(line)?.[1];
      if (!child) throw InputError.at(place, "expected the name of one group.");
      inventory.group(group).children.add(child);
    } else {
      const [pattern = "", ...assignments] = words(line, place);
      const { names, implied } = expandPattern(pattern, place);
      const variables = Object.fromEntries(assignments.map((each) => assignment(each, place)));
      for (const name of names) inventory.addHost(name, group, { ...implied, ...variables });
    }
  }
  for (const [name, { children }] of inventory.groups) {
    const missing = [...children].find((child) => !inventory.groups.has(child));
    if (missing) throw InputError.at(label, `[${name}:children] names ${missing}, but there is no such group.`);
  }
  return inventory;
}
