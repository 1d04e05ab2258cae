import { readFileSync, writeFileSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { isMap, parseDocument, stringify } from "yaml";
import { decodeText, encodeText } from "../../components/core/text";

/** The keys beside `config`, such as `encryptionsalt`. A file that does not parse has no header. */
function headerOf(text: string): Record<string, unknown> | undefined {
  const document = parseDocument(text);
  if (document.errors.length > 0 || !isMap(document.contents)) return undefined;
  document.delete("config");
  return document.toJS() as Record<string, unknown>;
}

/**
 * When Pulumi creates a stack it rewrites the whole stack file, which drops blank lines and turns 10.10 into 10.1.
 * The function that this returns puts the user's text back, with the keys that Pulumi added below it.
 */
export function keepStackFile(file: string): () => void {
  const bytes = readFileSync(file);
  return () => {
    const rewritten = readFileSync(file);
    if (rewritten.equals(bytes)) return;
    const original = decodeText(bytes);
    const [before, after] = [headerOf(original.text), headerOf(decodeText(rewritten).text)];
    if (!before || !after) return;
    const added = Object.entries(after).filter(([key]) => !(key in before));
    const lineEnd = original.text.includes("\r\n") ? "\r\n" : "\n";
    const lines = added.map(([key, value]) => stringify({ [key]: value }, { lineWidth: 0 })).join("");
    const separator = lines && !original.text.endsWith("\n") ? lineEnd : "";
    const text = original.text + separator + lines.replaceAll("\n", lineEnd);
    // Pulumi's version stays wherever this one would lose a key that the secrets depend on.
    if (isDeepStrictEqual(headerOf(text), after)) writeFileSync(file, encodeText({ ...original, text }));
  };
}
