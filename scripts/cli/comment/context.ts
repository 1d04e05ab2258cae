// Which pull request to comment on: from options, or from what GitHub Actions puts in the environment.
import { readFileSync } from "node:fs";
import { z } from "zod";
import { InputError, messageOf } from "../../../components/core/errors";

export interface PullRequest {
  apiUrl: string;
  token: string;
  /** `owner/name`. */
  repository: string;
  number: number;
}

const eventSchema = z.object({
  pull_request: z.object({ number: z.int(), base: z.object({ sha: z.string() }).optional() }).optional(),
});

/** The pull request of the event that started the workflow, if one did. */
export function readEvent(env: NodeJS.ProcessEnv): z.output<typeof eventSchema>["pull_request"] {
  if (!env.GITHUB_EVENT_PATH) return undefined;
  try {
    return eventSchema.parse(JSON.parse(readFileSync(env.GITHUB_EVENT_PATH, "utf8"))).pull_request;
  } catch (error) {
    throw InputError.at("GITHUB_EVENT_PATH", `is not a GitHub event: ${messageOf(error)}`);
  }
}

export function findPullRequest(options: { repo?: string; pr?: string }, env: NodeJS.ProcessEnv): PullRequest {
  const token = (env.GITHUB_TOKEN || env.GH_TOKEN || "").trim();
  const repository = options.repo ?? env.GITHUB_REPOSITORY ?? "";
  const number = Number(options.pr ?? readEvent(env)?.number ?? /^refs\/pull\/(\d+)\//.exec(env.GITHUB_REF ?? "")?.[1]);
  const apiUrl = (env.GITHUB_API_URL || "https://api.github.com").replace(/\/+$/, "");
  const keepsTokenPrivate = /^(https:\/\/|http:\/\/(localhost|127\.0\.0\.1|\[::1\])(:\d+)?(\/|$))/.test(apiUrl);
  const checks: [boolean, string, string][] = [
    [/^[!-~]+$/.test(token), "GITHUB_TOKEN", "is not set to a token. It needs the permission pull-requests: write."],
    [/^[\w-]+\/(?!\.+$)[\w.-]+$/.test(repository), "--repo", "expected owner/name, here or in GITHUB_REPOSITORY."],
    [
      Number.isSafeInteger(number) && number > 0,
      "--pr",
      "expected a pull request's number, unless one started this job.",
    ],
    [keepsTokenPrivate && URL.canParse(apiUrl), "GITHUB_API_URL", "expected an https:// address."],
  ];
  const problems = checks.filter(([isFine]) => !isFine).map(([, key, message]) => ({ key, message }));
  if (problems.length > 0) throw new InputError(problems);
  return { apiUrl, token, repository, number };
}
