import { checkCapacity } from "../capacity/check";
import type { Problem } from "../core/errors";
import { describeIssue, wording } from "../core/issues";
import { checkAws } from "../resources/aws/check";
import { checkBackup } from "../resources/backup/check";
import { checkFirewall } from "../resources/firewall/check";
import { checkCluster } from "../resources/galera/check";
import { checkLogs } from "../resources/logs/check";
import { checkReplicas } from "../resources/replica/check";
import { checkStorage } from "../resources/storage/check";
import { checkTls } from "../resources/tls/check";
import { stackSchema, type StackSpec } from "../spec/schema";
import { checkHosts } from "./check-hosts";
import { checkStackSettings } from "./check-settings";
import { settleMarks } from "./decimal-marks";

/** The rules that span several keys. */
const CHECKS: ((spec: StackSpec) => Problem[])[] = [
  checkHosts,
  checkCluster,
  checkStackSettings,
  checkReplicas,
  checkCapacity,
  checkStorage,
  checkFirewall,
  checkLogs,
  checkBackup,
  checkTls,
  checkAws,
];

/** Takes the value at `path` out, or its parent if it is already gone. */
function prune(config: unknown, path: PropertyKey[]): void {
  const key = path.at(-1);
  if (key === undefined) return;
  const parentPath = path.slice(0, -1);
  const parent = parentPath.reduce((value, step) => (value as Record<PropertyKey, unknown>)?.[step], config);
  if (Array.isArray(parent) || typeof parent !== "object" || !parent || !(key in parent)) prune(config, parentPath);
  else Reflect.deleteProperty(parent, key);
}

/**
 * Finds all problems at once. Values that the schema refuses are set aside, so that the rules across keys still run
 * on the rest. `spec` is trustworthy only if no problem is an error.
 */
export function validateConfig(given: Record<string, unknown>): { spec?: StackSpec; problems: Problem[] } {
  const { config, warnings } = settleMarks(given);
  const first = stackSchema.safeParse(config, { error: wording });
  if (first.success)
    return { spec: first.data, problems: [...warnings, ...CHECKS.flatMap((check) => check(first.data))] };

  const issues = first.error.issues.flatMap((issue) => describeIssue(stackSchema, issue));
  const problems = issues.map(({ path, message }) => ({ key: path.join("."), message }));
  const rest = structuredClone(config);
  for (const { path } of issues) prune(rest, path);
  const second = stackSchema.safeParse(rest);
  if (!second.success) return { problems };

  const isEcho = ({ key }: Problem) => problems.some((known) => `${known.key}.`.startsWith(`${key}.`));
  const more = CHECKS.flatMap((check) => check(second.data));
  return { problems: [...problems, ...more.filter((problem) => problem.severity !== "warning" && !isEcho(problem))] };
}
