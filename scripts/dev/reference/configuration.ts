// docs/configuration.md, from the same schema that checks a stack file.
import { configSchema, type Schema } from "../../cli/common/json-schema";
import { table } from "./table";

const INTRODUCTION = `# Configuration

<!-- Written by \`npm run docs\` from the schemas in components/spec/. -->

This page lists every key of a stack file. Each section is \`galerakit:<section>\` under \`config:\` in \`Pulumi.<stack>.yaml\`.
\`galerakit validate <stack>\` checks a file and reports all its problems at once.

- Sizes and durations carry a unit: \`20 GiB\`, \`3 days\`. \`MB\` and \`GB\` are decimal. \`MiB\`, \`GiB\` and a bare \`M\` or \`G\`
  are binary.
- A secret is set with \`pulumi config set --secret --path 'galerakit:<key>'\`. Clear text is refused.
- \`<name>\` stands for a name that you choose, and \`[]\` for each item of a list.
- A required key inside an optional one is needed only if that one is given.
- What may go under \`settings\` is in [Server settings](settings.md).

## Completion in an editor

\`galerakit schema\` prints a JSON Schema of these keys and of the server settings. \`galerakit init\` saves it beside the
stack file, and names it on that file's first line for any editor that runs the YAML language server:

\`\`\`yaml
# yaml-language-server: $schema=stack.schema.json
\`\`\`

Save it again after an update of galerakit, or to be offered the settings of one series only:

\`\`\`sh
galerakit schema --series 11.8 > stacks/stack.schema.json
\`\`\``;

export interface Key {
  path: string;
  schema: Schema;
  required: boolean;
}

const NOUNS: Record<string, string> = { string: "text", integer: "whole number", number: "number", boolean: "boolean" };

const asSchema = (value: unknown) => (typeof value === "object" && value !== null ? (value as Schema) : undefined);
const isSecret = ({ anyOf }: Schema) => anyOf?.some((option) => option.properties?.secure !== undefined) ?? false;

/** The keys below `schema`, each before its own. */
export function keysOf(schema: Schema, path = ""): Key[] {
  if (isSecret(schema)) return [];
  const [items, values] = [asSchema(schema.items), asSchema(schema.additionalProperties)];
  return [
    ...Object.entries(schema.properties ?? {}).flatMap(([name, inner]) => {
      const required = schema.required?.includes(name) ?? false;
      const key = { path: path ? `${path}.${name}` : name, schema: asSchema(inner) ?? {}, required };
      return [key, ...keysOf(key.schema, key.path)];
    }),
    ...(items ? keysOf(items, `${path}[]`) : []),
    ...(values ? keysOf(values, `${path}.<name>`) : []),
    ...(schema.anyOf ?? schema.oneOf ?? []).flatMap((option) => keysOf(option, path)),
  ];
}

function typeOf(schema: Schema): string {
  const { enum: choices, minimum, maximum } = schema;
  const options = schema.anyOf ?? schema.oneOf;
  const types = [schema.type ?? []].flat();
  if (isSecret(schema)) return "secret";
  if (choices) return choices.map((choice) => `\`${choice}\``).join(", ");
  if (schema.const !== undefined) return `\`${schema.const}\``;
  if (options) return [...new Set(options.map(typeOf))].join(" or ");
  if (types.includes("array")) return "list";
  if (types.includes("object")) return "map";
  // Quantities are text, and take a bare number only to say that it lacks a unit.
  if (types.includes("string")) return "text";
  const bounded = minimum !== undefined && maximum !== undefined && maximum < Number.MAX_SAFE_INTEGER;
  return bounded ? `${minimum} to ${maximum}` : types.map((type) => NOUNS[type] ?? type).join(" or ");
}

function defaultOf({ schema, required }: Key): string {
  const text = typeof schema.default === "string" ? schema.default : JSON.stringify(schema.default);
  if (required) return "required";
  return schema.default === undefined || ["", "{}", "[]"].includes(text) ? "" : `\`${text}\``;
}

export function renderConfiguration(): string {
  const sections = keysOf(configSchema())
    .filter(({ path }) => /^\w+$/.test(path))
    .map(({ path, schema, required }) => {
      const rows = keysOf(schema).map((key) => {
        const name = key.path.replace(/^\./, "");
        return [`\`${name}\``, typeOf(key.schema), defaultOf(key), key.schema.description ?? ""];
      });
      const lead = `${schema.description ?? ""}${required ? " Every stack needs it." : ""}`;
      return [`## ${path}`, lead, table(["Key", "Type", "Default", "Meaning"], rows)].join("\n\n");
    });
  return `${[INTRODUCTION, ...sections].join("\n\n")}\n`;
}
