import { randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { parseDocument } from "yaml";
import { OperationError } from "../../../components/core/errors";
import { findEngine, NoEngineError, selectStack } from "../../engine";
import type { Encrypted } from "./stack-file";

/** Has Pulumi encrypt new passwords into the stack file. It reformats the file, so the caller writes that anew. */
export async function generateSecrets(stack: string, file: string): Promise<Encrypted> {
  const engine = await findEngine({ stack }).catch((error: unknown) => {
    throw error instanceof NoEngineError ? new OperationError("No Pulumi engine is installed yet.") : error;
  });
  await selectStack(engine, stack);

  async function generate(...keys: string[]): Promise<string> {
    const args = ["config", "set", "--non-interactive", "--secret", "--path", keys.join(".")];
    // 32 characters, the most that a replica's password may have.
    const { failed, stderr } = await engine.run(args, { input: randomBytes(16).toString("hex"), reject: false });
    const secure = parseDocument(readFileSync(file, "utf8")).getIn(["config", ...keys, "secure"]);
    if (failed || typeof secure !== "string") throw new OperationError(`Pulumi could not encrypt them: ${stderr}`);
    return secure;
  }
  const replicationPassword = await generate("galerakit:secrets", "replicationPassword");
  const appPassword = await generate("galerakit:cluster", "users", "app", "password");

  const document = parseDocument(readFileSync(file, "utf8"));
  document.delete("config");
  return { header: document.toJS() as Record<string, string>, replicationPassword, appPassword };
}
