// `npm run docs`
import { writeFileSync } from "node:fs";
import path from "node:path";
import { packageRoot } from "../../../components/core/assets";
import { reportError } from "../../../components/core/errors";
import { progress } from "../../terminal/output";
import { REFERENCE_FILES } from "./files";

async function writeAll(): Promise<void> {
  for (const [file, render] of Object.entries(REFERENCE_FILES)) {
    writeFileSync(path.join(packageRoot, file), await render());
    progress(`Wrote ${file}.`);
  }
}

writeAll().catch(reportError);
