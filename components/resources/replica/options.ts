// Checks the component's arguments by the same rules as a stack file, and fills in the same defaults.
import { InputError } from "../../core/errors";
import { readArguments } from "../../core/issues";
import { checkSettings } from "../../mariadb/settings/check";
import { optionsSchema, type ReplicaOptions } from "../../spec/replicas";
import type { QuadletReplicaArgs } from "./args";
import { checkOptions, checkPassword } from "./check";
import type { Passwords } from "./plan";

export function optionsOf(args: QuadletReplicaArgs, version: string): ReplicaOptions {
  const { cluster, image, serverId, gtidDomainId, seed, parallel, maxLag } = args;
  const sources = Object.entries(args.sources ?? {}).map(([name, source]) => {
    const { host, port, user, gtid, file, position, tls, options } = source;
    return [name, { host, port, user, gtid, file, position, tls, ...options }] as const;
  });
  const given = {
    ...{ image, serverId, gtidDomainId, seed, parallel, maxLag, ...cluster?.options },
    followCluster: cluster !== undefined,
    connectionName: cluster?.connectionName,
    sources: Object.fromEntries(sources),
    settings: args.settings,
  };
  const options = readArguments(optionsSchema, given, args.host.name);
  const problems = [
    ...checkOptions(options, cluster?.nodes.map(({ name }) => name) ?? []),
    ...checkSettings(options.settings, { version, role: "replica", key: "settings" }),
  ].filter(({ severity }) => severity !== "warning");
  if (problems.length === 0) return options;
  throw new InputError(problems.map((problem) => ({ ...problem, place: args.host.name })));
}

export interface Login {
  connection: string;
  /** The argument that gave the password. */
  key: string;
  password: string;
}

/** Checked here because the server quotes a password that is too long in its error. */
export function passwordsOf(host: string, logins: Login[]): Passwords {
  const problems = logins.flatMap(({ key, password }) => checkPassword(key, password));
  if (problems.length > 0) throw new InputError(problems.map((problem) => ({ ...problem, place: host })));
  return Object.fromEntries(logins.map(({ connection, password }) => [connection, password]));
}
