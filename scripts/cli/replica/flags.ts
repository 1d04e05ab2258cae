// Checks the arguments and flags of `galerakit replica` against the stack.
import { InputError, messageOf } from "../../../components/core/errors";
import { absolutePath } from "../../../components/core/fields";
import { didYouMean } from "../../../components/core/suggest";
import { parseDuration } from "../../../components/core/units";
import type { Target } from "../../../components/host/target";
import { GTID_LIST, parsePosition, type Gtid } from "../../../components/mariadb/gtid";
import type { ReplicaPlan } from "../../../components/resources/replica/plan";
import { confirmByName } from "../../terminal/confirm";
import type { Environment } from "../common/connect";

export interface Flags {
  json?: boolean;
  until?: string;
  connection?: string;
  timeout?: string;
  node?: string;
  file?: string;
  confirm?: string;
  discardOld?: boolean;
  without?: string[];
  acceptLoss?: boolean;
  resume?: boolean;
  asIs?: boolean;
  verify?: boolean;
}

function named(hosts: Target[], name: string, key: string): Target {
  const names = hosts.map((host) => host.name);
  const host = hosts.find((candidate) => candidate.name === name);
  if (host) return host;
  throw InputError.at(key, `there is no ${name}.${didYouMean(name, names) || ` The choices are ${names.join(", ")}.`}`);
}

/** The named replica, or all of them. */
export function replicasOf({ replicas, stack }: Environment, name: string | undefined): Target[] {
  if (replicas.length === 0)
    throw InputError.at(stack.name, "this stack has no replica. Add one under galerakit:replicas.");
  return name === undefined ? replicas : [named(replicas, name, "<replica>")];
}

export function oneReplica(environment: Environment, name: string | undefined): Target {
  const [target, ...others] = replicasOf(environment, name);
  if (target && others.length === 0) return target;
  throw InputError.at("<replica>", `name one of ${environment.replicas.map((replica) => replica.name).join(", ")}.`);
}

/** Whether --confirm was given. A wrong name throws. */
export async function isConfirmed({ stack }: Environment, { confirm }: Flags): Promise<boolean> {
  if (confirm !== undefined) await confirmByName(stack.spec.cluster.name, confirm, "");
  return confirm !== undefined;
}

export function hostsLeftOut({ nodes, replicas }: Environment, { without = [] }: Flags): string[] {
  return without.map((name) => named([...nodes, ...replicas], name, "--without").name);
}

export function timeoutOf({ timeout = "" }: Flags): number {
  try {
    return parseDuration(timeout);
  } catch (error) {
    throw InputError.at("--timeout", messageOf(error));
  }
}

export function untilOf({ until, connection }: Flags): Gtid[] | undefined {
  if (until === undefined) {
    if (connection === undefined) return undefined;
    throw InputError.at("--connection", "belongs with --until. Without that, all connections start.");
  }
  if (until && GTID_LIST.test(until)) return parsePosition(until);
  throw InputError.at("--until", `"${until}" is not a GTID. Write one such as 1-1-5210.`);
}

/** Where --node or --file says that the copy comes from. */
export function seedOf({ nodes }: Environment, { node, file }: Flags): ReplicaPlan["seed"] | undefined {
  if (node !== undefined) return { node: named(nodes, node, "--node").name };
  if (file === undefined) return undefined;
  const [issue] = absolutePath.safeParse(file).error?.issues ?? [];
  if (issue) throw InputError.at("--file", issue.message);
  return { file };
}
