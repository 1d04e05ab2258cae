import type { ValuesOf } from "../../host/descriptor";
import type { RepositoryArgs } from "./args";
import type { REPOSITORY } from "./scripts";

export function repositoryValues(version: string, repository: RepositoryArgs | undefined): ValuesOf<typeof REPOSITORY> {
  if (!repository) return { SERIES: version, PACKAGE_SOURCE: "distribution" };
  return {
    SERIES: version,
    PACKAGE_SOURCE: "mariadb",
    MIRROR: (repository.mirror ?? "https://mirror.mariadb.org").replace(/\/+$/, ""),
    SIGNING_KEY: repository.signingKey ?? "https://supplychain.mariadb.com/MariaDB-Server-GPG-KEY",
  };
}

/** The container image that goes with a series, for a replica that names none. */
export const officialImage = (version: string) => `docker.io/library/mariadb:${version}`;
