import { Failure, isFailure } from "../base/failure.ts";
import { landedTitles, linesByCommit } from "../git/branch.ts";
import { commitsBetween, mergeBase } from "../git/diff.ts";
import type { Git } from "../git/git.ts";
import { defaultBranch, type Repository, resolveCommit } from "../git/repository.ts";
import { treeOf } from "../git/tree.ts";
import { compare } from "../github/files.ts";
import { type Destination, loadBranchTip, type Template } from "../github/proposal.ts";
import type { Changes, PullRequest } from "../review/model/pull-request.ts";
import { isForkAlias, recordedNames } from "../session/checkout/relation.ts";
import { Contents } from "../session/content/contents.ts";
import { currentLookup, findPullRequest, type Lookup, type Workspace } from "../session/workspace.ts";
import { openDestination } from "./destination.ts";
import { findParent } from "./stack.ts";

/** All that a description is made from. */
export interface Change {
  branch: string;
  base: string;
  pr?: PullRequest;
  changes: Changes;
  contents: Contents;
  /** Lines changed in each file, by commit. Empty where git lacks the commits. */
  sizes: Map<string, Map<string, number>>;
  recentTitles: string[];
  templates: Template[];
  /** The user's default footer, from `git config fude.footer`. */
  footer?: string;
  /** The user's name in git. */
  user?: string;
  repository?: Repository;
}

interface ChangeEndpoints {
  branch: string;
  head: string;
  pr?: PullRequest;
  base?: string;
  /** Where the branch's own commits begin, if that is after the base. */
  since?: string;
  /** Absent when GitHub cannot be asked. */
  destination?: Destination;
  signal?: AbortSignal;
}

export function requireOpen(pr: PullRequest): PullRequest {
  if (pr.state === "OPEN") return pr;
  throw new Failure("refused", `#${pr.number} is ${pr.state.toLowerCase()}; new work needs new commits and a new PR.`);
}

/**
 * The open PR of a branch. A merged or closed PR is an error if the branch has no newer commits, and is ignored
 * otherwise.
 */
export async function openPullRequestOf(
  { github }: Workspace,
  lookup: Lookup,
  head?: string,
): Promise<PullRequest | undefined> {
  try {
    const { pr } = await findPullRequest(github, lookup, "reviews");
    return pr.state === "OPEN" || pr.head === head ? requireOpen(pr) : undefined;
  } catch (error) {
    if (isFailure(error, "not-found")) return undefined;
    throw error;
  }
}

/** The open PR that the checked-out branch has under another name. */
export async function renamedPullRequest(
  workspace: Workspace,
  lookup: Lookup,
  { defaultBranch }: Destination,
): Promise<PullRequest | undefined> {
  const { repository } = workspace;
  if (!repository?.head.branch || !("branch" in lookup)) return undefined;
  const { branch } = repository.head;
  const { forkOwner } = lookup;
  for (const name of await recordedNames(repository, branch, forkOwner)) {
    // The default branch is renamed to move work off it.
    if (name === defaultBranch && !isForkAlias(repository, branch, forkOwner)) continue;
    const pr = await openPullRequestOf(workspace, { branch: name, forkOwner });
    if (pr) return pr;
  }
  return undefined;
}

/**
 * The change of the PR with that number, else of the checkout with its unpushed commits. The checkout works offline.
 */
export async function findChange(
  workspace: Workspace,
  {
    number,
    base,
    signal,
    notify,
  }: { number?: number; base?: string; signal?: AbortSignal; notify(text: string): void },
): Promise<Change> {
  const { github, repository } = workspace;
  if (number) {
    const [{ pr }, destination] = await Promise.all([
      findPullRequest(github, { number }, "reviews"),
      openDestination(github),
    ]);
    const ends = { branch: pr.headRef, head: pr.head, pr: requireOpen(pr), base, destination, signal };
    return withoutParent(workspace, ends, [pr.headRef], notify);
  }
  const lookup = await currentLookup(workspace);
  const { branch = "HEAD", sha: head } = repository?.head ?? {};
  if (!head) throw new Failure("refused", "There are no commits yet; commit something first.");
  const [named, destination] = await Promise.all([
    openPullRequestOf(workspace, lookup, head),
    openDestination(github),
  ]).catch((error: unknown) => {
    if (!isFailure(error, "network", "auth")) throw error;
    notify(`${error.message} Going by git alone, without the template or an existing description.`);
    return [];
  });
  const pr = named ?? (destination && (await renamedPullRequest(workspace, lookup, destination)));
  const names = [branch, pr?.headRef ?? ("branch" in lookup ? lookup.branch : branch)];
  return withoutParent(workspace, { branch, head, pr, base, destination, signal }, names, notify);
}

/** The change, less the commits of an open PR that it is stacked on. `names` are the branch's own. */
async function withoutParent(
  workspace: Workspace,
  ends: ChangeEndpoints,
  names: string[],
  notify: (text: string) => void,
): Promise<Change> {
  const { pr, base, destination } = ends;
  const change = await changeBetween(workspace, ends);
  const mayBeStacked = destination && !base && (!pr || pr.isCrossRepository);
  const parent = mayBeStacked && (await findParent(workspace, { commits: change.changes.commits, names }));
  if (!parent) return change;
  notify(`Leaving out the commits of #${parent.pr.number}, which this branch is stacked on.`);
  return changeBetween(workspace, { ...ends, since: parent.forkPoint });
}

/** The base's name: as given, the PR's, or the default branch. */
export async function baseName(
  { repository, remote }: Workspace,
  { base, pr, destination }: Pick<ChangeEndpoints, "base" | "pr" | "destination">,
): Promise<string> {
  const given = base?.startsWith(`${remote}/`) ? base.slice(`${remote}/`.length) : base;
  const name =
    given ??
    pr?.baseRef ??
    destination?.defaultBranch ??
    (repository && (await defaultBranch(repository, remote))?.name);
  if (name) return name;
  throw new Failure("usage", "There is no default branch to compare with; name one with --base.");
}

/** Leaves out what a squash merge has already landed, and what a stacked branch merged from the default branch. */
async function commitsOfBranch(
  { remote }: Workspace,
  git: Git,
  from: string,
  { head, since, destination }: ChangeEndpoints,
) {
  let commits = await commitsBetween(git, from, head);
  const merge = commits.findLast(({ parents }) => parents[1] === from);
  const hasLanded = merge && (await treeOf(git, merge.sha)) === (await treeOf(git, from));
  if (hasLanded) commits = await commitsBetween(git, merge.sha, head);
  const hasMerge = since && commits.some(({ parents }) => parents.length > 1);
  const tip = hasMerge && (await resolveCommit(git, `refs/remotes/${remote}/${destination?.defaultBranch}`));
  const beyond = new Set(tip ? (await commitsBetween(git, tip, head)).map(({ sha }) => sha) : []);
  const own = commits.filter(({ sha }) => beyond.has(sha));
  return own.some(({ parents }) => parents.length < 2) ? own : commits;
}

export async function changeBetween(workspace: Workspace, ends: ChangeEndpoints): Promise<Change> {
  const { github, repository, remote } = workspace;
  const { branch, head, pr, destination, signal } = ends;
  const git = repository?.git;
  const base = await baseName(workspace, ends);
  const contents = new Contents({ ...workspace, signal });
  contents.pr = pr;
  const live = destination && (await loadBranchTip(github, base));
  const local =
    git && ((await resolveCommit(git, `refs/remotes/${remote}/${base}`)) ?? (await resolveCommit(git, base)));
  const tips = [live, local].filter((tip) => tip !== undefined);
  if (!tips[0]) throw new Failure("not-found", `There is no branch or commit ${base}; check the base's name.`);
  const known = {
    branch,
    base,
    pr,
    contents,
    footer: repository?.config.get("fude.footer"),
    user: repository?.config.get("user.name"),
    repository,
    templates: destination?.templates ?? [],
  };
  const merged = destination?.recentTitles ?? [];

  for (const tip of git && (await contents.obtain(head)) ? tips : []) {
    const from = git && (await contents.obtain(tip)) && (ends.since ?? (await mergeBase(git, tip, head)));
    if (!from) continue;
    const [commits, files, landed] = await Promise.all([
      commitsOfBranch(workspace, git, from, ends),
      contents.changedFiles(from, head),
      landedTitles(git, tip),
    ]);
    const sizes = await linesByCommit(
      git,
      commits.map(({ sha }) => sha),
    );
    const recentTitles = merged.length >= 5 ? merged : [...merged, ...landed];
    return { ...known, changes: { base: from, head, commits, files }, sizes, recentTitles };
  }
  const {
    mergeBase: from,
    commits,
    files,
  } = await compare(github, tips[0], head).catch((cause: unknown) => {
    if (!isFailure(cause, "not-found")) throw cause;
    const advice = repository?.isShallow ? "run `git fetch --unshallow`" : "name another base";
    throw new Failure("not-found", `${branch} and ${base} share no history here; ${advice}.`, { cause });
  });
  return { ...known, changes: { base: from, head, commits, files }, sizes: new Map(), recentTitles: merged };
}
