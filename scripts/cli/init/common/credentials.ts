// Tells which parts of the user's files may be secrets, so that they are neither copied nor printed.
import { truthOf } from "../../../../components/mariadb/settings/values";
import type { Definition } from "../../../../components/mariadb/settings/variable-table";

export const SECRET_REASON = "is a secret, and settings are not encrypted.";

const WORDS = "pass(?:word|wd|phrase)|pwd|secret|token|credentials?|(?<![a-z])(?:pass|pw|pin)(?![a-z])";
const SECRET_NAME = new RegExp(`${WORDS}|_auth$|(?<!ssl_)key$`);
/** Names that describe a secret, or say where it is. */
const ABOUT_A_SECRET = /_(file|filename|path|dir|dictionary|length|size|count|policy|lifetime|timeout|interval)$/;

const SECRET_VALUES = [
  // https://user:secret@host
  /:(?!=)\S+@/,
  // password=secret, "token": "secret"
  new RegExp(`(${WORDS}|auth|authorization|(api|access)[_-]?key)["']?\\s*[=:]`, "i"),
  // A command's --password secret, -psecret or -u user:secret
  new RegExp(`\\s--?[\\w-]*(${WORDS}|auth|key)\\s|\\s-p\\s*\\S|\\s(-u|--user)[\\s=]*\\S+:`, "i"),
  /\bidentified\s+(by|via|with)\b|\bpassword\s*[('"]|\bbearer\s/i,
];

/** `definition` is the variable table's, which a plugin's setting may lack. */
export function holdsSecret(name: string, value: string | undefined, definition?: Definition): boolean {
  if (!value) return false;
  const isText = definition ? definition.type === "text" : truthOf(value) === undefined;
  if (isText && SECRET_NAME.test(name) && !ABOUT_A_SECRET.test(name)) return true;
  return SECRET_VALUES.some((pattern) => pattern.test(value));
}

/** All that may be shown of a malformed name: where the = is missing, the rest is the value. */
export function leadingName(text: string): string {
  return /^[\w.-]*/.exec(text)?.[0] ?? "";
}
