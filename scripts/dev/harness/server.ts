// Root's view of a database server on a lab host.
import { PATHS } from "../../../components/host/paths";
import { shellQuote } from "../../../components/host/quote";
import { labExec } from "../../lab";

/** A host's name, for its own server, or a scratch instance as `restore --json` describes it. */
export type Server = string | { host: string; socket: string };

export const nameOf = (server: Server) => (typeof server === "string" ? server : `the restore on ${server.host}`);
export const hostOf = (server: Server) => (typeof server === "string" ? server : server.host);

export function clientOptions(server: Server): string {
  const socket = typeof server === "string" ? PATHS.SOCKET : server.socket;
  return `--no-defaults --socket=${shellQuote(socket)} --skip-ssl --default-character-set=utf8mb4`;
}

/** Runs SQL as root, and gives the rows as lines of tab-separated values. */
export async function sqlOn(server: Server, statements: string): Promise<string> {
  const client = `mariadb ${clientOptions(server)} -NB`;
  return (await labExec(hostOf(server), `printf '%s\\n' ${shellQuote(statements)} | ${client}`)).trim();
}

/** Like `sqlOn`, but gives each row as a list of values. */
export async function rowsFrom(server: Server, statements: string): Promise<string[][]> {
  const lines = (await sqlOn(server, statements)).split("\n");
  return lines.filter(Boolean).map((line) => line.split("\t"));
}
