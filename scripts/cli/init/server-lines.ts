// Picks the lines of option files that a server reads.
import type { Problem } from "../../../components/core/errors";
import { parseOptionFile, type OptionLine } from "../../../components/mariadb/settings/syntax";
import { leadingName } from "./common/credentials";

export interface OptionFile {
  label: string;
  text: string;
}

export interface Line extends OptionLine {
  place: string;
}

export const MALFORMED_REASON = "is not written as name=value.";

export function serverLines(files: OptionFile[], version: string, leftOut: Problem[]): Line[] {
  const groups = ["mysqld", "mariadb", "mariadbd"].flatMap((group) => [group, `${group}-${version}`]);
  groups.push("server", "galera", "client-server");
  const skipped = new Set<string>();
  const lines = files.flatMap(({ label, text }) =>
    parseOptionFile(text, label).map((option) => ({ ...option, place: `${label}:${option.line}` })),
  );
  return lines.filter(({ group, name, value, place }) => {
    if (/^!include(dir)?$/.test(name)) {
      leftOut.push({ place, key: `${name} ${value}`, message: "is not followed. Give each file its own --settings." });
    } else if (!groups.includes(group)) {
      const message = `MariaDB ${version}'s server does not read it.`;
      if (!skipped.has(group)) leftOut.push({ place, key: `[${group}]`, message });
      skipped.add(group);
    } else if (name === "" || name !== leadingName(name)) {
      leftOut.push({ place, key: leadingName(name), message: MALFORMED_REASON });
    } else {
      return true;
    }
    return false;
  });
}
