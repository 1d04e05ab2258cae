import type { Problem } from "../../core/errors";
import { formatSize, KiB } from "../../core/units";
import type { LogsSpec } from "../../spec/logs";
import type { StackSpec } from "../../spec/schema";

/** The problems of a policy, each under its key in `logs`. */
function policyProblems({ minSize, maxSize }: LogsSpec): Problem[] {
  if (maxSize < KiB) return [{ key: "logs.maxSize", message: "is under 1 KiB. Write a size such as 100 MiB." }];
  if (minSize <= maxSize) return [];
  const sizes = `${formatSize(minSize)} is more than logs.maxSize, ${formatSize(maxSize)}`;
  return [{ key: "logs.minSize", message: `${sizes}, so a log would grow past its limit. Lower it.` }];
}

export function checkLogs(spec: StackSpec): Problem[] {
  return policyProblems(spec.logs);
}
