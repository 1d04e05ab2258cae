// `npm run docs`
import { writeFileSync } from "node:fs";
import path from "node:path";
import { packageRoot } from "../../../components/core/assets";
import { progress } from "../../terminal/output";
import { referenceFiles } from "./files";

for (const [file, text] of Object.entries(referenceFiles())) {
  writeFileSync(path.join(packageRoot, file), text);
  progress(`Wrote ${file}.`);
}
