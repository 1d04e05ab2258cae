import { buildProgram } from "../../cli/program";
import { renderSchema, SCHEMA_FILE } from "../../cli/shared/json-schema";
import { renderCommands } from "./commands";
import { renderConfiguration } from "./configuration";

/** The generated files that the repository holds, by path. */
export const REFERENCE_FILES: Record<string, () => string | Promise<string>> = {
  "docs/commands.md": async () => renderCommands(await buildProgram()),
  "docs/configuration.md": renderConfiguration,
  [`stacks/${SCHEMA_FILE}`]: () => renderSchema(),
};
