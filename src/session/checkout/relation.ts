// How the checked-out branch relates to a PR. Reviewing, answering feedback and shipping all ask here.

import { isPublished, reflogOf, upstreamOf, wasPushedTo } from "../../git/branch-origin.ts";
import { isAncestor } from "../../git/checkouts.ts";
import { mergeBase } from "../../git/diff.ts";
import { objectId } from "../../git/git.ts";
import { pushTarget } from "../../git/remote.ts";
import { type Head, type Repository, resolveCommit } from "../../git/repository.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { Contents } from "../content/contents.ts";
import type { Workspace } from "../workspace.ts";
import { branchLookup, trackedNumber } from "./branch-lookup.ts";

export type Relation =
  /** A push from here updates the PR. The branch may be ahead of it or behind. */
  | { kind: "same" }
  /** The same, but it stands on commits that a force-push has since replaced. */
  | { kind: "force-pushed" }
  /** The PR's work under another name or none. `by` is what shows that: a recorded name is the surest. */
  | { kind: "renamed"; by: "name" | "upstream" | "commits" }
  /** Other work that builds on the PR's. It has been pushed under its own name, or the PR has a local branch too. */
  | { kind: "stacked"; isPublished: boolean }
  | { kind: "unrelated" };

interface RelationOptions {
  /** If it may have moved since the repository was opened. */
  head?: Head;
  /** With it, `push.default=upstream` alone does not make another person's PR the same. */
  viewer?: string;
  /** Heads that the PR had, by which a force-push is known where no reflog tells. */
  earlierHeads?: readonly string[];
  /** Saves a fetch, where GitHub has told that already. */
  sharesCommits?: boolean;
}

export async function relationOf(
  workspace: Workspace,
  pr: PullRequest,
  options: RelationOptions = {},
): Promise<Relation> {
  const { repository } = workspace;
  const { branch, sha } = options.head ?? repository?.head ?? {};
  if (!repository || !sha) return { kind: "unrelated" };
  const sharesCommits = async () => options.sharesCommits ?? (sha === pr.head || hasCommitOf(workspace, pr, sha));
  if (!branch) return (await sharesCommits()) ? { kind: "renamed", by: "commits" } : { kind: "unrelated" };

  const same = async (): Promise<Relation> => ({
    kind:
      sha !== pr.head && (await replacedCommitOf(repository, branch, pr.head, options.earlierHeads))
        ? "force-pushed"
        : "same",
  });
  const number = trackedNumber(repository, branch);
  if (number) return number === pr.number ? same() : { kind: "unrelated" };
  const upstream = upstreamOf(repository, branch);
  const pushedTo = await branchLookup(workspace, await pushTarget(repository, branch));
  if (isHeadOf(pr, pushedTo)) {
    const isOnlyTracked = upstream && pushedTo.branch !== branch && pushedTo.branch === upstream.branch;
    const isOthers = options.viewer !== undefined && pr.author !== options.viewer;
    if (!isOnlyTracked || !isOthers || (await wasPushedTo(repository, upstream))) return same();
  }
  const tracks = upstream !== undefined && isHeadOf(pr, await branchLookup(workspace, upstream));
  // The name can match although the owner does not, as happens after a fork is renamed.
  if (branch === pr.headRef && (tracks || (await sharesCommits()))) return same();
  const names = await recordedNames(repository, branch, pushedTo.forkOwner);
  if (names.some((name) => isHeadOf(pr, { ...pushedTo, branch: name }))) return { kind: "renamed", by: "name" };
  if (tracks && pr.isCrossRepository) return { kind: "renamed", by: "upstream" };
  if (!tracks && !(await sharesCommits())) return { kind: "unrelated" };
  if (await isPublished(repository, branch)) return { kind: "stacked", isPublished: true };
  if (!pr.isCrossRepository && (await resolveCommit(repository.git, `refs/heads/${pr.headRef}`)))
    return { kind: "stacked", isPublished: false };
  return { kind: "renamed", by: tracks ? "upstream" : "commits" };
}

function isHeadOf(pr: PullRequest, { branch, forkOwner }: { branch: string; forkOwner?: string }): boolean {
  const isSameFork = pr.isCrossRepository
    ? forkOwner !== undefined && forkOwner.toLowerCase() === pr.fork?.owner.toLowerCase()
    : !forkOwner;
  return branch === pr.headRef && isSameFork;
}

/** Whether a branch is named OWNER/BRANCH after the fork's branch that it tracks, as `gh pr checkout` does. */
export function isForkAlias(repository: Repository, branch: string, forkOwner: string | undefined): boolean {
  return branch === `${forkOwner}/${upstreamOf(repository, branch)?.branch}`;
}

/** The other names that a branch may have on GitHub: the one in its alias, or those that it had before a rename. */
export async function recordedNames(repository: Repository, branch: string, forkOwner?: string): Promise<string[]> {
  if (isForkAlias(repository, branch, forkOwner)) return [branch.slice(branch.indexOf("/") + 1)];
  const former = await formerNames(repository, branch);
  if (former.length === 0 || (await isPublished(repository, branch))) return [];
  // A name that is in use again is another branch's.
  const tips = await Promise.all(former.map((name) => resolveCommit(repository.git, `refs/heads/${name}`)));
  return former.filter((_, at) => !tips[at]);
}

/** From the branch's reflog, latest first. */
async function formerNames(repository: Repository, branch: string): Promise<string[]> {
  const log = (await reflogOf(repository, `refs/heads/${branch}`)).join("\n");
  const names = [branch];
  for (const [, from = "", to] of log.matchAll(/^Branch: renamed refs\/heads\/(\S+) to refs\/heads\/(\S+)$/gm))
    if (to === names.at(-1)) names.push(from);
  return names.slice(1);
}

/** Whether `sha` is, or descends from, one of the PR's own commits. */
async function hasCommitOf(workspace: Workspace, pr: PullRequest, sha: string): Promise<boolean> {
  // Once a PR is merged, every later commit descends from it.
  if (pr.state === "MERGED") return false;
  const git = workspace.repository?.git;
  const contents = new Contents(workspace);
  contents.pr = pr;
  const shared = git && (await contents.obtain(pr.head)) && (await mergeBase(git, sha, pr.head));
  if (!shared) return false;
  if (shared === pr.head) return true;
  const inBase = await contents.mergeBase(pr.baseTip, shared);
  return inBase !== undefined && inBase !== shared;
}

/**
 * The newest commit that a branch took from the PR, if a force-push has since dropped it. That is known from the
 * upstream's reflog and from the PR's `earlierHeads`. It fetches nothing, so the commits must be here.
 */
export async function replacedCommitOf(
  repository: Repository,
  branch: string,
  head: string,
  earlierHeads: readonly string[] = [],
): Promise<string | undefined> {
  const { git } = repository;
  const own = `refs/heads/${branch}`;
  const upstream = upstreamOf(repository, branch);
  const forkPoint =
    upstream?.branch === branch &&
    (await git.ask(["merge-base", "--fork-point", `refs/remotes/${upstream.remote}/${branch}`, own]));
  const earlier = [forkPoint || [], earlierHeads].flat().filter((sha) => sha !== head);
  let taken: string | undefined;
  for (const sha of earlier) {
    const shared = await git.ask(["merge-base", own, objectId(sha)]);
    if (shared && (!taken || (await isAncestor(git, taken, shared)))) taken = shared;
  }
  const kept = taken && (await git.ask(["merge-base", objectId(taken), objectId(head)]));
  return kept && kept !== taken ? taken : undefined;
}
