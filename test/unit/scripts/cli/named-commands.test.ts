// Every command, subcommand and flag that a message or a page names must exist: people run them during an outage.
import ts from "typescript";
import { ADVISED_COMMANDS, commandFor } from "../../../../components/resources/replica/assess";
import { buildProgram } from "../../../../scripts/cli/program";
import { CODE_BLOCK, PAGES, read, SOURCES, withoutCodeBlocks } from "../../project-files";

/** Stands for a value that is put into a text when the program runs. */
const VALUE = "$value";

/** The texts in which a variable is a command or a flag, and what checks them instead. */
const COVERED_ELSEWHERE = [
  // The type of `commandFor`, and a test below.
  "components/resources/replica/assess.ts: galerakit replica $value <stack> $value",
  // Examples in help, which are read below as part of docs/commands.md.
  "scripts/cli/commands/backup.ts: galerakit backup $value $value",
  "scripts/cli/commands/lab.ts: galerakit lab $value",
  "scripts/cli/commands/replica.ts: galerakit replica $value $value",
  // A heading that is made from the command itself.
  "scripts/dev/reference/commands.ts: galerakit $value",
  // It reports a command that has run, and advises none.
  "scripts/dev/start/main.ts: galerakit $value failed",
];

let program;
beforeAll(async () => (program = await buildProgram()));
const subcommandOf = (parent, word) => parent.commands.find((command) => command.name() === word);

/** What is wrong with the words after `galerakit`, if anything is. */
function faultOf(words) {
  let command = program;
  const rest = words[0] === "help" ? words.slice(1) : [...words];
  while (command.commands.length > 0 && /^[^-<[.]/.test(rest[0] ?? "-")) {
    const word = rest.shift();
    command = subcommandOf(command, word);
    if (!command) return `no command ${word}`;
  }
  const known = ["-h", "--help", ...command.options.flatMap(({ short, long }) => [short, long])];
  // The words after the host belong to the remote command.
  const own = command.name() === "ssh" ? rest.slice(0, 1) : rest;
  const flag = own.map((word) => word.split("=")[0]).find((word) => /^--?[a-z$]/i.test(word) && !known.includes(word));
  return flag && `no flag ${flag}`;
}

// A command line ends with its code span, its line, its sentence or clause, or a mark of the shell.
const COMMAND_LINE = /(?<![\w/.:@$-])galerakit +((?:(?![.,:](?:\s|$|["']))[^`\n|&;#()])+)/g;
/** After these, `galerakit` begins a command. Elsewhere it may be a sentence's subject, as in "galerakit refuses". */
const LEADS_TO_COMMAND = /(`|\$\(|\bnpx |\b(run|see|try) |\b(with|it): |&& )$/i;

function faultsIn(text, { isShell = false } = {}) {
  return [...text.matchAll(COMMAND_LINE)].flatMap(({ 1: line, index }) => {
    const words = line
      .trim()
      .split(/\s+/)
      .map((word) => word.replace(/["'\\]+$/, ""));
    const before = text.slice(0, index);
    const opensCode = before.split("`").length % 2 === 0;
    const isCommand =
      subcommandOf(program, words[0]) ||
      words[0] === VALUE ||
      (isShell && /(^|[\n|])\s*$/.test(before)) ||
      (LEADS_TO_COMMAND.test(before) && (opensCode || !before.endsWith("`")));
    return isCommand && faultOf(words) ? [`galerakit ${words.join(" ")}`] : [];
  });
}

/** The strings of a program, with those that `+` joins as one. */
function stringsIn(source) {
  const isSum = (node) => ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken;
  const textOf = (node) => {
    if (ts.isStringLiteralLike(node)) return node.text;
    if (isSum(node)) return textOf(node.left) + textOf(node.right);
    if (!ts.isTemplateExpression(node)) return VALUE;
    const valueOf = (expression) => (expression.getText() === "galerakit" ? "npx galerakit" : VALUE);
    return node.head.text + node.templateSpans.map((span) => valueOf(span.expression) + span.literal.text).join("");
  };
  const strings = [];
  const visit = (node) => {
    if (!node.parent || !isSum(node.parent)) strings.push(textOf(node));
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile("source.ts", source, ts.ScriptTarget.Latest, true));
  return strings.filter((text) => text !== VALUE);
}

const faultsInProgram = (source) => stringsIn(source).flatMap((text) => faultsIn(text));

function faultsInPage(markdown) {
  const blocks = [...markdown.matchAll(CODE_BLOCK)];
  const prose = withoutCodeBlocks(markdown).replace(/(?<=\S)\n *(?=\S)/g, " ");
  // Pages also name a command without `galerakit`, as in `replica start --until`.
  const short = [...prose.matchAll(/`([^`]+)`/g)]
    .map(([, span]) => span.split(" "))
    .filter((words) => subcommandOf(program, words[0]) && faultOf(words));
  return [
    ...blocks.flatMap(([, language, text]) => faultsIn(text.replace(/\\\n/g, ""), { isShell: language === "sh" })),
    ...faultsIn(prose),
    ...short.map((words) => words.join(" ")),
  ];
}

function faultsInSource(file) {
  const text = read(file);
  if (!text.includes("galerakit")) return [];
  return /\.[jt]s$/.test(file) ? faultsInProgram(text) : text.split("\n").flatMap((line) => faultsIn(line));
}

test.each([
  ['"Run `galerakit backup drill <stack>`."', "galerakit backup drill <stack>"],
  ['"Run galerakit repair first."', "galerakit repair first"],
  ["`Then \\`galerakit recover <stack> --drop ${name}\\`.`", "galerakit recover <stack> --drop $value"],
  ['"Run `galerakit drift <stack> " + "--repair`."', "galerakit drift <stack> --repair"],
  ['`\\`galerakit backup ${late ? "drill" : "run"} <stack>\\``', "galerakit backup $value <stack>"],
  ["`Run galerakit status ${stack} --${format}.`", "galerakit status $value --$value"],
])("the check finds the fault in %s", (source, fault) => expect(faultsInProgram(source)).toEqual([fault]));

test("the check finds the faults in a page, and leaves prose alone", () => {
  const page = [
    "galerakit refuses that. Run `galerakit replica\nthaw prod`, or `backup run --now`.",
    "```sh\ngalerakit stauts prod\ngalerakit status prod --json | jq --raw-output .writer\n```",
  ];
  expect(faultsInPage(page.join("\n\n"))).toEqual([
    "galerakit stauts prod",
    "galerakit replica thaw prod",
    "backup run --now",
  ]);
});

test("the commands that messages name exist", () => {
  const faults = SOURCES.flatMap((file) => faultsInSource(file).map((fault) => `${file}: ${fault}`));
  expect(faults.sort()).toEqual(COVERED_ELSEWHERE);
});

test.each(ADVISED_COMMANDS)("`replica %s`, which advice names, exists and takes a replica", (name) => {
  expect(faultsIn(commandFor(name, "replica1"))).toEqual([]);
  const { registeredArguments } = subcommandOf(subcommandOf(program, "replica"), name);
  expect(registeredArguments.map((argument) => argument.name())).toEqual(["stack", "replica"]);
});

test.each(PAGES)("the commands that %s names exist", (page) => expect(faultsInPage(read(page))).toEqual([]));
