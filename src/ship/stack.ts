import { orElse } from "../base/failure.ts";
import { branchesHolding } from "../git/branch.ts";
import { objectId } from "../git/git.ts";
import type { Repository } from "../git/repository.ts";
import type { Commit, PullRequest } from "../review/model/pull-request.ts";
import { sameRepository } from "../review/model/selector.ts";
import { currentLookup, findPullRequest, type Lookup, type Workspace } from "../session/workspace.ts";

/** The open PR that a branch was started from, and the last commit that they share. */
export interface ParentPullRequest {
  pr: PullRequest;
  forkPoint: string;
  /** How many of the shared commits are not in the parent PR yet. */
  unpushed: number;
}

interface StackedBranch {
  /** What the branch has beyond the default branch, oldest first. */
  commits: Commit[];
  /** The branch's own names, here and on its remote. */
  names: string[];
  /** Whether a commit is about to be added, so that the parent may hold all of `commits`. */
  willCommit?: boolean;
}

const MOST_BRANCHES = 30;
const MOST_LOOKUPS = 5;

/** The nearest branch that shares commits with this one and has an open PR. */
export async function findParent(
  workspace: Workspace,
  { commits, names, willCommit }: StackedBranch,
): Promise<ParentPullRequest | undefined> {
  const { repository, github } = workspace;
  const [oldest, head] = [commits[0]?.sha, commits.at(-1)?.sha];
  if (!repository || !oldest || !head) return undefined;
  const { git } = repository;
  const candidates: { lookup: Lookup; forkPoint: string; shared: number; beyond: number }[] = [];
  for (const ref of (await branchesHolding(git, oldest)).slice(0, MOST_BRANCHES)) {
    const lookup = await lookupOf(workspace, repository, ref);
    if (!lookup || names.some((name) => ref === `refs/heads/${name}` || ("branch" in lookup && lookup.branch === name)))
      continue;
    const forkPoint: string = (await git.ask(["merge-base", head, ref])) ?? "";
    const shared = commits.findIndex(({ sha }) => sha === forkPoint) + 1;
    if (shared === 0 || (forkPoint === head && !willCommit)) continue;
    candidates.push({
      lookup,
      forkPoint,
      shared,
      beyond: Number(await git.ask(["rev-list", "--count", `${head}..${ref}`])),
    });
  }
  // A sibling shares as much as the parent does, but has commits of its own beyond that.
  candidates.sort((one, other) => other.shared - one.shared || one.beyond - other.beyond);
  const distinct = candidates.filter(
    ({ lookup }, at) => candidates.findIndex((one) => JSON.stringify(one.lookup) === JSON.stringify(lookup)) === at,
  );
  const found: ParentPullRequest[] = [];
  for (const { lookup, forkPoint } of distinct.slice(0, MOST_LOOKUPS)) {
    const pr = (await findPullRequest(github, lookup, "reviews").catch(orElse(undefined)))?.pr;
    if (pr?.state !== "OPEN" || names.includes(pr.baseRef)) continue;
    const unpushed = Number((await git.ask(["rev-list", "--count", `${objectId(pr.head)}..${forkPoint}`])) ?? 0);
    found.push({ pr, forkPoint, unpushed });
  }
  const isSibling = ({ pr, forkPoint }: ParentPullRequest): boolean =>
    found.some((other) => other.pr.headRef === pr.baseRef && other.forkPoint === forkPoint);
  return found.find((one) => !isSibling(one));
}

async function lookupOf(workspace: Workspace, repository: Repository, ref: string): Promise<Lookup | undefined> {
  const [, branch] = /^refs\/heads\/(.+)/.exec(ref) ?? [];
  if (branch) return currentLookup({ ...workspace, repository: { ...repository, head: { branch } } });
  const remote = workspace.remotes.find(({ name }) => ref.startsWith(`refs/remotes/${name}/`));
  if (!remote) return undefined;
  const forkOwner = sameRepository(remote.repository, workspace.github.repository)
    ? undefined
    : remote.repository.owner;
  return { branch: ref.slice(`refs/remotes/${remote.name}/`.length), forkOwner };
}
