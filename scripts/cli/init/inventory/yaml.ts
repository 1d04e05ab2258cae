import { LineCounter, parseDocument } from "yaml";
import { PASTED_SPACE, PASTED_SPACE_REASON } from "../../../../components/config/yaml";
import { InputError } from "../../../../components/core/errors";
import { leadingName } from "../common/credentials";
import { Inventory, type Variables } from "./model";
import { expandPattern } from "./pattern";

/** A map, or nothing, which Ansible takes for an empty one. */
function mapAt(value: unknown, place: string): Variables {
  if (value === undefined || value === null || value === "") return {};
  if (typeof value === "object" && !Array.isArray(value)) return value as Variables;
  throw InputError.at(place, "expected names, each followed by a colon, and not a list or a single value.");
}

/** Reads a YAML map with every value as text, so that a host named 01 or 1.10 keeps its name. */
export function parseYamlMap(text: string, label: string): Variables {
  const pasted = text.split("\n").findIndex((line) => PASTED_SPACE.test(line)) + 1;
  if (pasted > 0) throw InputError.at(`${label}:${pasted}`, PASTED_SPACE_REASON);
  const lineCounter = new LineCounter();
  // Of two equal keys, Ansible takes the last.
  const options = { schema: "failsafe", customTags: ["null" as const], merge: true, uniqueKeys: false, lineCounter };
  const document = parseDocument(text, options);
  const [error] = document.errors;
  if (error) {
    // The parser's own message may quote a password.
    const kind = error.code.toLowerCase().replaceAll("_", " ");
    throw InputError.at(
      `${label}:${lineCounter.linePos(error.pos[0]).line}`,
      `is not valid YAML (${kind}). Indent with spaces, and put a value that has punctuation in quotes.`,
    );
  }
  let content: unknown;
  try {
    content = document.toJS();
  } catch {
    throw InputError.at(
      label,
      "has an alias (*name) that cannot be resolved. Put a value that starts with * in quotes.",
    );
  }
  return mapAt(content, label);
}

export function parseYamlInventory(text: string, label: string): Inventory {
  const groups = parseYamlMap(text, label);
  if (typeof groups.plugin === "string") {
    throw InputError.at(label, "is a dynamic inventory. Save its result with `ansible-inventory --list --yaml`.");
  }
  if (groups._meta !== undefined) {
    throw InputError.at(label, "is the JSON of `ansible-inventory --list`. Save it again with --yaml added.");
  }
  const inventory = new Inventory();

  function addGroup(name: string, body: unknown, place: string): void {
    const { hosts, vars, children, ...others } = mapAt(body, place);
    const [stray] = Object.keys(others);
    if (stray) throw InputError.at(`${place}.${leadingName(stray)}`, "a group has only hosts, vars and children.");
    Object.assign(inventory.group(name).variables, mapAt(vars, `${place}.vars`));
    // Ansible takes a single name for a map with that one key.
    const entries = (value: unknown, key: string) =>
      Object.entries(mapAt(typeof value === "string" && value ? { [value]: null } : value, `${place}.${key}`));
    for (const [pattern, variables] of entries(hosts, "hosts")) {
      const { names, implied } = expandPattern(pattern, `${place}.hosts`);
      const own = mapAt(variables, `${place}.hosts.${pattern}`);
      for (const host of names) inventory.addHost(host, name, { ...implied, ...own });
    }
    for (const [child, childBody] of entries(children, "children")) {
      inventory.group(name).children.add(child);
      // An alias can make a loop, which the caller reports.
      if (!inventory.descendantsOf(child).has(child)) addGroup(child, childBody, `${place}.children.${child}`);
    }
  }

  for (const [name, body] of Object.entries(groups)) addGroup(name, body, `${label} ${name}`);
  return inventory;
}
