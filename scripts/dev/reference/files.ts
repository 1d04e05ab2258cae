import { renderSchema, SCHEMA_FILE } from "../../cli/shared/json-schema";
import { renderReference } from "./markdown";

/** The generated files that the repository holds, by path. */
export function referenceFiles(): Record<string, string> {
  return {
    "docs/configuration.md": renderReference(),
    [`stacks/${SCHEMA_FILE}`]: renderSchema(),
  };
}
