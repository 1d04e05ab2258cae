import type { Values } from "../../host/script";
import type { RepositoryArgs } from "./args";

/** The values that resources/galera/install.sh reads. */
export function repositoryValues(version: string, repository: RepositoryArgs | undefined): Values {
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
