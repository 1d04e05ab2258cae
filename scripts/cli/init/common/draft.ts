// What `galerakit init` knows about a new stack before it writes the file.
import type { Problem } from "../../../../components/core/errors";
import type { Settings } from "../../../../components/mariadb/settings/schema";
import type { Role } from "../../../../components/spec/roles";

export interface Login {
  host?: string;
  port?: number;
  user?: string;
}

export interface DraftHost {
  name: string;
  role: Role;
  address?: string;
  /** Only what differs from the stack's `ssh`. */
  ssh?: Login;
}

export interface DraftSsh {
  user?: string;
  port?: number;
  privateKeyFile?: string;
  bastion?: Login;
}

/** What is left out here gets a placeholder or a default in the file. */
export interface Draft {
  clusterName?: string;
  endpoint?: string;
  ssh?: DraftSsh;
  hosts?: DraftHost[];
  settings?: Settings;
  binlogRetention?: string;
}

/** The result of reading one of the user's files. */
export interface Import {
  draft: Draft;
  /** One sentence on what was carried over. */
  summary: string;
  /** What was not, and why. It never shows a value that may be a secret. */
  leftOut: Problem[];
}
