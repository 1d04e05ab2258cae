// Decides whether the packages that the nodes are offered may be rolled in.
import { effectiveSettings } from "../../mariadb/settings/change";
import { definitionOf } from "../../mariadb/settings/variable-table";

export interface Offer {
  name: string;
  installed: string;
  available: string;
}

/** "11.8" of a package version such as 1:11.8.3-0+deb13u1. */
export function seriesOf(version: string): string {
  return /^(?:\d+:)?(\d+\.\d+)/.exec(version)?.[1] ?? "";
}

const rank = (series: string) => series.split(".").reduce((total, part) => total * 1000 + Number(part), 0);

export function upgradeProblems(offers: Offer[], series: string): string[] {
  const problems = offers.flatMap(({ name, installed, available }) => {
    if (rank(seriesOf(installed)) > rank(series))
      return [
        `${name} has MariaDB ${seriesOf(installed)}, and MariaDB cannot go back to ${series}. Correct cluster.version.`,
      ];
    if (seriesOf(available) === series) return [];
    return [
      `${name}: its repositories offer MariaDB ${available || "not at all"}, but cluster.version is ${series}. Check that, and cluster.packages.`,
    ];
  });
  const releases = new Set(offers.map(({ available }) => /^(?:\d+:)?([\d.]+)/.exec(available)?.[1]));
  if (problems.length === 0 && releases.size > 1) {
    problems.push(
      `The nodes are offered different releases (${offers.map(({ name, available }) => `${name} ${available}`).join(", ")}). Wait until their mirrors agree.`,
    );
  }
  return problems;
}

/** A node restarts with the option file that it has, which must therefore suit the new series already. */
export function obsoleteSettings(config: string, series: string): string[] {
  return [...effectiveSettings(config, series).values()]
    .filter(({ name }) => !definitionOf(name, series))
    .map(({ name }) => name);
}
