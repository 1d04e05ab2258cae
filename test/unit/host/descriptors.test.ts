// Holds each descriptor to its script, which the compiler cannot see into.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import { namesIn } from "../../../components/host/facts";
import { bundleScript } from "../../../components/host/script";
import { STEP_SCRIPTS } from "../../../components/host/stable-ids";

const files = readdirSync("components", { recursive: true });
const scripts = files
  .filter((file) => path.basename(file) === "scripts.ts")
  .flatMap((file) => Object.values(jest.requireActual(`../../../components/${file}`)))
  .filter((exported) => exported.actions);

/** Each function's text, as bash has parsed it. */
function functionsOf(bundle) {
  const code = `${bundle}\nfor name in $(compgen -A function); do declare -f "$name"; printf '\\0'; done`;
  const texts = execa.sync("bash", { input: code }).stdout.split("\0").filter(Boolean);
  return new Map(texts.map((text) => [text.split(" ")[0], text]));
}

/** The text of a function, and of each one that it names. */
function reachedFrom(functions, ...starts) {
  const names = new Set(starts.filter((name) => functions.has(name)));
  for (const name of names) {
    const text = functions.get(name).replace(/\b(die|say|stage|echo) "[^"]*"|systemctl( --\S+)* [\w-]+/g, "");
    for (const [word] of text.matchAll(/(?<![\w$./-]|\$\{)[a-z_]+(?![\w=/.-])/g))
      if (functions.has(word)) names.add(word);
  }
  return [...names].map((name) => functions.get(name)).join("\n");
}

const matches = (text, pattern) => [...new Set([...text.matchAll(pattern)].map(([, name]) => name))];
const ownText = (file) => readFileSync(`components/${file}`, "utf8");
const GIVEN = new Set([
  ...execa.sync("bash", ["-c", "compgen -v"], { extendEnv: false, env: {} }).stdout.split("\n"),
  ...["BASH_REMATCH", "PIPESTATUS", "HOST_NAME", /* awk's */ "NF"],
  // From files that the scripts read: /etc/os-release, the backup settings and a replica's login.
  ...["ID", "VERSION_ID", "VERSION_CODENAME"],
  ...matches(ownText("resources/backup/render.ts"), /\b([A-Z][A-Z_]+):/g),
  ...matches(ownText("resources/replica/replica.resource.ts"), /\b(SOURCE_[A-Z]+):/g),
]);

const cases = scripts.flatMap(({ file, actions, step }) => {
  const bundle = bundleScript(...(step ? ["host/step.sh"] : []), file);
  const functions = functionsOf(bundle);
  const all = Object.entries(actions).map(([action, { values = {}, prints }]) => {
    return {
      file,
      action,
      bundle,
      functions,
      prints,
      values: Object.keys(values),
      text: reachedFrom(functions, action),
    };
  });
  if (!step) return all;
  const values = [...Object.keys({ ...step.values, ...step.programs }), ...(step.secrets ?? [])];
  const text = reachedFrom(functions, "apply", "remove", "drift", "repair");
  return [...all, { file, action: "apply", bundle, functions, values, text, step }];
});

describe.each(cases)("$action of $file", ({ action, bundle, functions, text, values, prints, step }) => {
  test("is a function", () => {
    expect(functions.has(action)).toBe(true);
    if (step) expect(functions.has("remove")).toBe(step.removable ?? false);
  });

  test("is given each value that it needs", () => {
    const declared = values.map((name) => name.replace("?", ""));
    const isSet = (name) =>
      new RegExp(`\\b${name}(\\[[^\\]]*\\])?\\+?=|\\b(read|mapfile|coproc|for|declare) .*(?<![$\{])\\b${name}\\b`).test(
        bundle,
      );
    const needed = matches(text, /\$\{?[#!]?([A-Z][A-Z0-9_]+)\b/g).filter(
      (name) => !new RegExp(`\\$\\{${name}:?[-+=]`).test(text),
    );
    const isGiven = (name) => declared.includes(name) || GIVEN.has(name) || (step && name.startsWith("STEP"));
    expect(needed.filter((name) => !isGiven(name) && !isSet(name))).toEqual([]);
  });

  if (typeof prints !== "object") return;
  test("prints the facts of its schema, and no others", () => {
    const names = namesIn(prints);
    const printed = matches(text, /\b(?:flag_|no_|file_|output_)?fact ([a-zA-Z]+) /g);
    expect(printed.filter((name) => !names.includes(name))).toEqual([]);
    // The server names its own variables, and the accounts' query is in TypeScript.
    const whole = text + bundle.match(/^STATUS_QUERY="[^"]*"/m) + ownText("mariadb/accounts/statements.ts");
    const isPrinted = (name) =>
      /^(wsrep_|uptime$)/.test(name) ||
      name.split(".").every((part) => new RegExp(`(\\b|\\\\n)${part}\\b`).test(whole));
    expect(names.filter((name) => !isPrinted(name))).toEqual([]);
  });
});

test("each script has one descriptor, or is installed or included by another", () => {
  const described = scripts.map(({ file }) => file);
  expect(described).toEqual([...new Set(described)]);
  expect(scripts.flatMap(({ id }) => id ?? []).sort()).toEqual(Object.keys(STEP_SCRIPTS).sort());
  const shell = files.filter((file) => file.endsWith(".sh"));
  const included = shell.flatMap((file) =>
    matches(ownText(file), /^source (\S+\.sh)$/gm).map((name) => path.join(path.dirname(file), name)),
  );
  const installed = scripts.flatMap(({ step }) => Object.values(step?.programs ?? {}));
  expect(shell.filter((file) => ![...described, ...included, ...installed, "host/step.sh"].includes(file))).toEqual([]);
});

test("no script makes a fact of a query whose failure would go unseen", () => {
  const careless = (file) => file.endsWith(".sh") && /\bfact \S+ "\$\(\w*sql/.test(ownText(file));
  expect(files.filter(careless)).toEqual([]);
});
