import { appendFileSync } from "node:fs";
import type { Command } from "commander";
import { InputError, messageOf } from "../../../components/core/errors";
import { commentMarker, renderMarkdown } from "../../../components/review/report/markdown";
import { examples, print, warn } from "../../terminal/output";
import { findPullRequest, readEvent } from "../comment/context";
import { keepComment } from "../comment/github";
import { collectReviews, enforceGuardrails } from "../size/collect";

/** GitHub drops a step's summary that is larger than 1 MiB. */
const SUMMARY_LIMIT_BYTES = 1_000_000;

interface CommentOptions {
  base?: string;
  repo?: string;
  pr?: string;
  id: string;
  post: boolean;
  onlyChanges?: boolean;
}

function writeSummary(markdown: string): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (file) appendFileSync(file, `${markdown}\n`);
  } catch (error) {
    warn(`the step summary was not written: ${messageOf(error)}`);
  }
}

async function comment(names: string[], options: CommentOptions): Promise<void> {
  const { id } = options;
  if (!/^\w+(-\w+)*$/.test(id)) throw InputError.at("--id", "expected letters, digits, _ and single hyphens.");
  const { reviews, problems } = collectReviews(names, options.base ?? readEvent(process.env)?.base?.sha);
  const body = renderMarkdown(reviews, { id, problems });
  writeSummary(renderMarkdown(reviews, { id, problems, limitBytes: SUMMARY_LIMIT_BYTES }));

  if (options.post) {
    const pull = findPullRequest(options, process.env);
    const isQuiet = reviews.every((review) => review.comparison?.status === "unchanged" && !review.brokenGuardrails[0]);
    const updateOnly = options.onlyChanges && isQuiet && problems.length === 0;
    const outcome = await keepComment(pull, commentMarker(id), body, updateOnly);
    print(`Comment on ${pull.repository}#${pull.number}: ${outcome}.`);
  } else {
    print(body);
  }
  // Only now, so that the reviewer can read why the check failed.
  if (problems.length > 0) throw new InputError(problems);
  enforceGuardrails(reviews);
}

export function register(program: Command): void {
  program
    .command("comment")
    .description(
      "Post the storage review as a comment on a GitHub pull request. Later runs update the same comment. " +
        "The only secret that the command needs is `GITHUB_TOKEN`. It exits with code 1 if a guardrail is broken.",
    )
    .argument("[stacks...]", "The names of stacks, or the paths of their files. The default is all stacks.")
    .option(
      "--base <ref or file>",
      "Compare with this git commit or older stack file. The default is the pull request's base commit.",
    )
    .option("--repo <owner/name>", "Post in this repository. The default is `GITHUB_REPOSITORY`.")
    .option("--pr <number>", "Post on this pull request. The default is the one that started the workflow.")
    .option(
      "--id <id>",
      "Give the comment this ID, so that several projects in a repository each keep their own.",
      "size",
    )
    .option("--only-changes", "Post no new comment while the storage is unchanged, but update an existing one.")
    .option("--no-post", "Print the comment and write the workflow's step summary, but post nothing.")
    .addHelpText(
      "after",
      examples("galerakit comment --base HEAD^1", "galerakit comment prod --base origin/main --repo acme/db --pr 42"),
    )
    .action(comment);
}
