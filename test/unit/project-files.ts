// The project's own text, for the tests that check what it names.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";

export const read = (file) => readFileSync(file, "utf8");

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .map((name) => path.join(folder, name))
    .filter((file) => !file.includes("node_modules"));

export const PAGES = ["README.md", ...filesIn("docs").filter((file) => file.endsWith(".md"))];

/** Code, and the example stacks and workflows. */
export const SOURCES = ["components", "scripts", "stacks", "examples", "docs"]
  .flatMap(filesIn)
  .filter((file) => /\.(ts|js|sh|awk|ya?ml)$/.test(file));

export const CODE_BLOCK = /^ *```(\w*)\n([^]*?)^ *```$/gm;
export const withoutCodeBlocks = (markdown) => markdown.replace(CODE_BLOCK, "");
