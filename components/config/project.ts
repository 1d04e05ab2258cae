// Finds stack files the way Pulumi does.
import { existsSync, readdirSync, statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../core/errors";
import { decodeText, readLimited } from "../core/text";
import { MiB } from "../core/units";
import { valueAt } from "./tree";
import { readYaml } from "./yaml";

const STACK_FILE = /^Pulumi\.(.+)\.ya?ml$/;
const PROJECT_FILE_LIMIT_BYTES = 4 * MiB;

export interface Project {
  root: string;
  /** Where its stack files are. */
  stackDirectory: string;
}

function stackConfigDirOf(file: string): string {
  const label = path.relative(".", file);
  const { text } = decodeText(readLimited(file, PROJECT_FILE_LIMIT_BYTES, label));
  const folder = valueAt(readYaml(text.replace(/\r\n?/g, "\n"), label).value, ["stackConfigDir"]) ?? ".";
  if (typeof folder !== "string") throw InputError.at(`${label} stackConfigDir`, "expected a folder, such as stacks.");
  return folder;
}

/** The Pulumi project that holds `directory`, if there is one. */
export function findProject(directory: string): Project | undefined {
  const root = path.resolve(directory);
  const file = ["Pulumi.yaml", "Pulumi.yml"].map((name) => path.join(root, name)).find(existsSync);
  if (!file) return path.dirname(root) === root ? undefined : findProject(path.dirname(root));
  return { root, stackDirectory: path.resolve(root, stackConfigDirOf(file)) };
}

export function isStackFileName(name: string): boolean {
  return STACK_FILE.test(name);
}

export function stackNameOf(file: string): string {
  return STACK_FILE.exec(path.basename(file))?.[1] ?? path.parse(file).name;
}

/** The stack files of the project that holds `directory`, in name order. */
export function listStackFiles(directory = "."): string[] {
  const folder = findProject(directory)?.stackDirectory ?? path.resolve(directory);
  const names = existsSync(folder) ? readdirSync(folder).filter(isStackFileName) : [];
  return names.sort().map((name) => path.join(folder, name));
}

/** The file that a command's `<stack>` argument means. */
export function findStackFile(nameOrFile: string): string {
  if (statSync(nameOrFile, { throwIfNoEntry: false })?.isFile()) return path.resolve(nameOrFile);
  const files = listStackFiles();
  const file = files.find((candidate) => stackNameOf(candidate) === nameOrFile);
  if (file) return file;
  const known = files.length > 0 ? `The stacks here are ${files.map(stackNameOf).join(", ")}.` : "There is none here.";
  throw InputError.at(nameOrFile, `no such stack or file. ${known} \`galerakit init <stack>\` makes one.`);
}
