import { orElse } from "../../base/failure.ts";
import { isAncestor } from "../../git/checkouts.ts";
import { objectId } from "../../git/git.ts";
import type { Repository } from "../../git/repository.ts";
import { loadPullsOfBranch } from "../../github/stacks.ts";
import { shortSha } from "../../review/lines/anchor.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import type { Workspace } from "../workspace.ts";

const REFLOG_ENTRIES = 1000;

/** The head that a forced push may replace, and the PRs that are stacked on it and so are left behind. */
export interface Lease {
  head: string;
  stacked: number[];
}

/**
 * Whether a local branch once contained a commit. If so, and it no longer does, the user rewrote that commit. Having
 * fetched it is not enough, since fude and editors fetch in the background.
 */
async function hasHad({ git }: Repository, branch: string, commit: string): Promise<boolean> {
  const args = ["rev-list", "--walk-reflogs", `--max-count=${REFLOG_ENTRIES}`, `refs/heads/${branch}`, "--"];
  const tips = (await git.ask(args))?.match(/\w+/g) ?? [];
  const input = [objectId(commit), ...tips.map((tip) => `^${tip}`), ""].join("\n");
  const { exitCode, stdout } = await git.attempt(["rev-list", "--max-count=1", "--stdin"], { input });
  return exitCode === 0 && stdout.length === 0;
}

/** Whether a branch is the user's own amend or rebase of `pushed`. One that is only behind may just lack a pull. */
export async function isRewriteOf(
  repository: Repository,
  branch: string,
  tip: string,
  pushed: string,
): Promise<boolean> {
  const { git } = repository;
  const isInLine = (await isAncestor(git, pushed, tip)) || (await isAncestor(git, tip, pushed));
  return !isInLine && hasHad(repository, branch, pushed);
}

export async function leaseOn({ github }: Workspace, pr: PullRequest, head = pr.head): Promise<Lease> {
  const stacked = pr.isCrossRepository ? [] : await loadPullsOfBranch(github, "base", pr.headRef).catch(orElse([]));
  return { head, stacked: stacked.map(({ number }) => number) };
}

export function forcedPushWords({ head, stacked }: Lease): string {
  const left = stacked.map((number) => `#${number}`).join(", ");
  return `force-push over ${shortSha(head)}${left && ` (${left} will need a rebase)`}`;
}
