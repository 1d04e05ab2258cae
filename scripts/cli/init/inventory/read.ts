import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { InputError, type Problem } from "../../../../components/core/errors";
import { readInput } from "../common/input";
import { parseIniInventory } from "./ini";
import type { Inventory, Variables } from "./model";
import { parseYamlInventory, parseYamlMap } from "./yaml";

const isVault = (text: string) => text.startsWith("$ANSIBLE_VAULT");

export function parseInventory(text: string, file: string): Inventory {
  if (isVault(text)) throw InputError.at(file, "is encrypted. Pass a copy made with `ansible-vault view`.");
  if (text.startsWith("#!")) {
    throw InputError.at(file, "is a script, which is not run. Save its result with `ansible-inventory --list --yaml`.");
  }
  const firstLine = /^[ \t]*([^\s#;].*)/m.exec(text)?.[1] ?? "";
  const isYaml = /\.(ya?ml|json)$/i.test(file) || /^(---|\{|[^\s=[]+:(\s|$))/.test(firstLine);
  const inventory = isYaml ? parseYamlInventory(text, file) : parseIniInventory(text, file);
  const loop = [...inventory.groups.keys()].find((name) => inventory.descendantsOf(name).has(name));
  if (loop) throw InputError.at(file, `the group ${loop} is among its own children.`);
  if (inventory.hosts.size === 0) throw InputError.at(file, "names no hosts.");
  return inventory;
}

/** The files that Ansible reads for one name under group_vars/ or host_vars/. */
function variableFiles(base: string): string[] {
  const stat = (file: string) => statSync(file, { throwIfNoEntry: false });
  const candidates = stat(base)?.isDirectory()
    ? readdirSync(base)
        .filter((name) => /^[^.]+(\.(ya?ml|json))?$/.test(name) && !name.endsWith("~"))
        .sort()
        .map((name) => path.join(base, name))
    : ["", ".yml", ".yaml", ".json"].map((extension) => base + extension);
  return candidates.flatMap((file) => {
    if (stat(file)?.isDirectory()) return path.dirname(file) === base ? variableFiles(file) : [];
    return stat(file)?.isFile() ? file : [];
  });
}

/** What Ansible may read too, depending on where the playbook is and where it is run. */
function unreadFiles(inventoryFile: string): Problem[] {
  const beside = path.resolve(path.dirname(inventoryFile));
  const folders = [...new Set([beside, path.resolve(beside, ".."), path.resolve(beside, "../.."), path.resolve(".")])];
  const report = (among: string[], name: string, message: string) =>
    among
      .map((folder) => path.relative(".", path.join(folder, name)))
      .filter((file) => existsSync(file))
      .map((key) => ({ key, message }));
  const misplaced = "was not read, because it is not beside the inventory. If it applies, copy it there.";
  return [
    ...["group_vars", "host_vars"].flatMap((name) => report(folders.slice(1), name, misplaced)),
    ...report(folders, "ansible.cfg", "was not read. If it sets a login, port, key or jump host, put that under ssh."),
  ];
}

/** Reads an inventory, and the group_vars/ and host_vars/ beside it. */
export function readInventory(file: string): { inventory: Inventory; leftOut: Problem[] } {
  if (statSync(file, { throwIfNoEntry: false })?.isDirectory()) {
    throw InputError.at(file, "is a folder. Name the file in it that lists the hosts.");
  }
  const inventory = parseInventory(readInput(file), file);
  const leftOut = unreadFiles(file);
  const merge = (variables: Variables, folder: string, name: string): Variables => {
    for (const each of variableFiles(path.join(path.dirname(file), folder, name))) {
      const text = readInput(each);
      if (isVault(text)) leftOut.push({ key: each, message: "is encrypted with Ansible Vault, and was not read." });
      else Object.assign(variables, parseYamlMap(text, each));
    }
    return variables;
  };
  inventory.group("all");
  for (const name of inventory.groups.keys()) inventory.groupFiles.set(name, merge({}, "group_vars", name));
  for (const [name, variables] of inventory.hosts) merge(variables, "host_vars", name);
  return { inventory, leftOut };
}
