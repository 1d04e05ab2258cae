// Keeps one comment on a pull request up to date, through GitHub's REST API.
import { setTimeout as sleep } from "node:timers/promises";
import { z } from "zod";
import { messageOf, OperationError } from "../../../components/core/errors";
import type { PullRequest } from "./context";

const userSchema = z.object({ login: z.string().optional(), type: z.string().optional() });
const commentsSchema = z.array(z.object({ id: z.number(), body: z.string().nullish(), user: userSchema.nullish() }));
type Comment = z.output<typeof commentsSchema>[number];

const ATTEMPTS = 3;
const MOST_PAGES = 200;
const LONGEST_WAIT_SECONDS = 60;
const HINTS: Record<number, string> = {
  401: "Check GITHUB_TOKEN.",
  403: "The token needs pull-requests: write. A fork's token is read-only: use --no-post there.",
  404: "Check the repository, the pull request's number and that the token can see them.",
};

class Refusal extends OperationError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

async function refusalOf(response: Response, what: string, token: string): Promise<Refusal> {
  const said = z.object({ message: z.string() }).safeParse(await response.json().catch(() => undefined)).data?.message;
  const reason = (said ?? response.statusText).replaceAll(token, "[token]").slice(0, 200);
  const hint = HINTS[response.status] ?? "";
  return new Refusal(response.status, `GitHub answered ${response.status} to ${what}: ${reason}. ${hint}`.trim());
}

async function request({ token }: PullRequest, method: string, url: string, body?: string): Promise<Response> {
  const what = `${method} ${new URL(url).pathname}`;
  for (let attempt = 1; ; attempt++) {
    const response = await fetch(url, {
      method,
      headers: {
        authorization: `Bearer ${token}`,
        accept: "application/vnd.github+json",
        "content-type": "application/json",
        "user-agent": "galerakit",
      },
      body: body === undefined ? undefined : JSON.stringify({ body }),
      redirect: "manual",
      signal: AbortSignal.timeout(30_000),
    }).catch((error: Error) => {
      throw new OperationError(`GitHub did not answer ${what}: ${messageOf(error.cause ?? error)}`);
    });
    if (response.ok) return response;
    const retryAfter = response.headers.get("retry-after");
    const isThrottled = response.status === 429 || (response.status === 403 && retryAfter !== null);
    // A POST that failed in the server may have made the comment all the same, and must not make a second one.
    const canRetry = isThrottled || (response.status >= 500 && method !== "POST");
    const seconds = Number(retryAfter ?? attempt);
    const refusal = await refusalOf(response, what, token);
    if (!canRetry || attempt === ATTEMPTS || !(seconds <= LONGEST_WAIT_SECONDS)) throw refusal;
    await sleep(seconds * 1000);
  }
}

async function markedComments(pull: PullRequest, firstUrl: string, marker: string): Promise<Comment[]> {
  const marked: Comment[] = [];
  let url = firstUrl;
  for (let page = 0; page < MOST_PAGES; page++) {
    const response = await request(pull, "GET", url);
    const comments = commentsSchema.safeParse(await response.json().catch(() => undefined)).data;
    if (!comments) throw new OperationError(`${pull.apiUrl} did not answer with a list of comments.`);
    marked.push(...comments.filter(({ body }) => body?.startsWith(marker)));
    const link = /<([^>]+)>;\s*rel="next"/.exec(response.headers.get("link") ?? "")?.[1];
    if (!link) return marked;
    const next = new URL(link, url);
    if (next.origin !== new URL(pull.apiUrl).origin) {
      throw new OperationError(`The next page of comments is on ${next.origin}, which must not get the token.`);
    }
    url = next.href;
  }
  throw new OperationError(`The pull request has more than ${MOST_PAGES} pages of comments.`);
}

/** A person can paste the marker too. A workflow's token has no login to ask for, and its comments are a bot's. */
async function ownComment(pull: PullRequest, marked: Comment[]): Promise<Comment | undefined> {
  const byBot = marked.findLast(({ user }) => user?.type !== "User");
  if (marked.every(({ user }) => user?.type !== "User")) return byBot;
  try {
    const { login } = userSchema.parse(await (await request(pull, "GET", `${pull.apiUrl}/user`)).json());
    return marked.findLast(({ user }) => user?.login === login) ?? byBot;
  } catch (error) {
    if (error instanceof Refusal && error.status < 500) return byBot;
    throw error;
  }
}

export type Outcome = "posted" | "updated" | "unchanged" | "not needed";

/** `body` starts with `marker`. With `updateOnly`, a pull request that has no such comment gets none. */
export async function keepComment(
  pull: PullRequest,
  marker: string,
  body: string,
  updateOnly = false,
): Promise<Outcome> {
  const issues = `${pull.apiUrl}/repos/${pull.repository}/issues`;
  const comments = `${issues}/${pull.number}/comments`;
  const own = await ownComment(pull, await markedComments(pull, `${comments}?per_page=100`, marker));
  if (own?.body === body) return "unchanged";
  try {
    if (own) return await request(pull, "PATCH", `${issues}/comments/${own.id}`, body).then(() => "updated" as const);
  } catch (error) {
    const wasDeleted = error instanceof Refusal && error.status === 404;
    if (!wasDeleted) throw error;
  }
  if (updateOnly) return "not needed";
  await request(pull, "POST", comments, body);
  return "posted";
}
