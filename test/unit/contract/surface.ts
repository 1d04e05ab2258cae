// All that users depend on in a build of galerakit, as one promise to a line.
import { readFileSync } from "node:fs";
import path from "node:path";
import execa from "execa";
import ts from "typescript";

const readJson = (root, file) => JSON.parse(readFileSync(path.join(root, file), "utf8"));
const printedBy = async (script, ...args) =>
  JSON.parse((await execa(process.execPath, [path.join(__dirname, script), ...args])).stdout);

function exportsOf(root) {
  const text = readFileSync(path.join(root, "components/index.ts"), "utf8");
  const names = ts
    .createSourceFile("index.ts", text, ts.ScriptTarget.Latest)
    .statements.filter(ts.isExportDeclaration)
    .flatMap(({ isTypeOnly, exportClause }) =>
      exportClause.elements.map((one) => `${isTypeOnly || one.isTypeOnly ? "type" : "value"} ${one.name.text}`),
    );
  const { exports, bin, scripts } = readJson(root, "package.json");
  return [
    ...names,
    ...Object.keys(exports).map((entry) => `entry ${entry}`),
    ...Object.keys(bin).map((name) => `program ${name}`),
    ...["start", "test", "test:lab", "drills", "bench"].filter((name) => scripts[name]).map((name) => `npm ${name}`),
  ];
}

async function packageSchemaOf(root) {
  const { resources, types } = await printedBy("../../support/package-schema.js", root);
  const typeOf = ({ type, $ref, items, additionalProperties: values }) =>
    $ref?.split(":").at(-1) ?? (items ? `${typeOf(items)}[]` : values ? `map of ${typeOf(values)}` : type);
  const listed = (owner, verb, properties = {}) =>
    Object.entries(properties).map(([name, property]) => `${owner} ${verb} ${name}: ${typeOf(property)}`);
  return [
    ...Object.entries(resources).flatMap(([token, { inputProperties, requiredInputs = [], properties }]) => [
      ...listed(token, "takes", inputProperties),
      ...listed(token, "gives", properties),
      ...requiredInputs.map((name) => `${token} requires ${name}`),
    ]),
    ...Object.entries(types).flatMap(([token, { properties, required = [], enum: members = [] }]) => [
      ...listed(token, "has", properties),
      ...required.map((name) => `${token} requires ${name}`),
      ...members.map(({ name, value }) => `${token} has ${name} = ${value}`),
    ]),
  ];
}

async function commandsOf(root) {
  const choicesOf = (what, choices = []) => choices.map((choice) => `${what} ${choice}`);
  const linesOf = (command, before) =>
    command.names.flatMap((name) => {
      const words = `${before}${name}`;
      return [
        words,
        ...command.arguments.flatMap(({ required, variadic, choices }, index) => [
          `${words} takes argument ${index + 1}`,
          ...(variadic ? [`${words} takes further arguments`] : []),
          ...(required ? [`${words} requires argument ${index + 1}`] : []),
          ...choicesOf(`${words} takes argument ${index + 1} as`, choices),
        ]),
        ...command.options.flatMap(({ flags, takesValue, mandatory, choices }) => [
          ...flags.map((flag) => `${words} takes ${flag}${takesValue ? " VALUE" : ""}`),
          ...(mandatory ? [`${words} requires ${flags[0]}`] : []),
          ...choicesOf(`${words} takes ${flags[0]}`, choices),
        ]),
        ...command.commands.flatMap((inner) => linesOf(inner, `${words} `)),
      ];
    });
  return linesOf(await printedBy("command-tree.js", root), "");
}

function stackKeysOf(root) {
  const linesOf = (schema, key) => {
    if (typeof schema !== "object") return [];
    const { properties = {}, required = [], additionalProperties, items, anyOf = [], allOf = [] } = schema;
    return [
      ...Object.entries(properties).flatMap(([name, inner]) => [
        `${key} takes ${name}`,
        ...linesOf(inner, `${key}.${name}`),
      ]),
      ...required.map((name) => `${key} requires ${name}`),
      ...(schema.enum ?? []).map((value) => `${key} may be ${value}`),
      ...linesOf(additionalProperties, `${key}.*`),
      ...linesOf(items, `${key}[]`),
      ...[...anyOf, ...allOf].flatMap((inner) => linesOf(inner, key)),
    ];
  };
  return linesOf(readJson(root, "stacks/stack.schema.json").properties.config, "config");
}

/** A resource counts under its own URN and under each of its aliases. A URN holds the types of all its parents. */
export function resourceLines({ resources, outputs }) {
  const lines = resources.flatMap(({ urn, aliases, inputs }) => {
    const command = String(inputs.create?.value ?? inputs.create);
    const [, id] = /^SCRIPT='?([^@\n]+)@/m.exec(command) ?? /operate'\)" (\S+)/.exec(command) ?? [];
    return [urn, ...aliases].map((one) => {
      const [, , types, name] = one.split("::");
      return `${name} is ${types.replaceAll("$", " > ")}${id ? ` and runs ${id}` : ""}`;
    });
  });
  return [...lines, ...outputs.map((name) => `output ${name}`)];
}

const resourcesOf = (stack) => async (root) => {
  const graph = await printedBy("../../support/stack-program.js", root, stack);
  if (graph.errors.length > 0) throw new Error(graph.errors.join("\n"));
  return resourceLines(graph);
};

export const SURFACES = {
  exports: exportsOf,
  "package-schema": packageSchemaOf,
  commands: commandsOf,
  "stack-keys": stackKeysOf,
  "resources-hosts": resourcesOf("hosts"),
  "resources-balancer": resourcesOf("balancer"),
  "resources-aws": resourcesOf("aws"),
};
