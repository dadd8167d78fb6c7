import { Failure, isFailure, orElse } from "../base/failure.ts";
import { isPublished, ownCommits, upstreamOf } from "../git/branch-origin.ts";
import { checkedOutCommit, currentBookmark } from "../git/jj.ts";
import { pushTarget } from "../git/remote.ts";
import { defaultBranch, openRepository, type Repository } from "../git/repository.ts";
import { type ClientOptions, GitHub } from "../github/client.ts";
import { isDenied } from "../github/errors.ts";
import { loadCurrentName } from "../github/lookups.ts";
import {
  type FirstPage,
  type FirstPageKind,
  openByBranch,
  openByCommit,
  openByHistory,
  openByNumber,
} from "../github/pull-request.ts";
import { baseRepository, type HostedRemote, hostedRemotes, parseRepositoryName } from "../github/remotes.ts";
import { shortSha } from "../review/lines/anchor.ts";
import type { PullRequest, RepositoryName } from "../review/model/pull-request.ts";
import { sameRepository } from "../review/model/selector.ts";
import { log } from "../store/log.ts";
import { branchLookup, trackedNumber } from "./checkout/branch-lookup.ts";

/** How many commits back from HEAD are searched when a PR can only be found by its commits. */
const HISTORY_DEPTH = 30;
const RENAME_CHECK_MS = 5000;

/** A repository on GitHub, and the clone of it that the user is in. */
export interface Workspace {
  github: GitHub;
  /** Absent when the command names a repository from outside any clone of it. */
  repository?: Repository;
  /** The name or URL to fetch the PR's commits from. */
  remote?: string;
  remotes: HostedRemote[];
  /** Cancels its fetches, as it does the requests of `github`. */
  signal?: AbortSignal;
}

export interface WorkspaceOptions extends ClientOptions {
  /** From `-R` or a PR's URL. */
  named?: RepositoryName | string;
  /** The folder's repository, if the caller has begun to open it. */
  opening?: Promise<Repository>;
}

/** Finds the repository as `gh` does: the one named, `GH_REPO`, then the remotes. */
export async function openWorkspace(
  folder: string,
  { named = process.env.GH_REPO || undefined, opening, ...client }: WorkspaceOptions = {},
): Promise<Workspace> {
  const chosen = typeof named === "string" ? await parseRepositoryName(named) : named;
  const repository = await (opening ?? openRepository(folder)).catch((error: unknown) => {
    if (chosen && isFailure(error)) return undefined;
    throw error;
  });
  const configured = await hostedRemotes(repository?.remotes ?? []);
  const name = chosen ?? (repository && baseRepository(configured, repository.config));
  if (!name) {
    throw repository?.remotes.length
      ? new Failure("not-found", "No remote is on a known GitHub host; run `gh auth login` or set GH_HOST.")
      : new Failure("not-found", "This repository has no remote; add one with `git remote add`.");
  }
  const github = new GitHub(name, { log, ...client });
  const { signal } = client;
  const remotes = chosen ? await followingRenames(configured, chosen, signal) : configured;
  const remote = remotes.find((one) => sameRepository(one.repository, name))?.name;
  if (remote) return { github, repository, remote, remotes, signal };
  // A clone of a fork alone reaches its parent through the same kind of URL.
  const fork = remotes.find(
    (one) => one.repository.host === name.host && (!chosen || one.repository.name === name.name),
  );
  const url = repository?.remotes.find((one) => one.name === fork?.name)?.url;
  return url ? { github, repository, remotes, signal, remote: siblingUrl(url, name) } : { github, remotes };
}

/** When no remote has the name that was asked for, one of them may be that repository under another name. */
async function followingRenames(
  remotes: HostedRemote[],
  wanted: RepositoryName,
  signal?: AbortSignal,
): Promise<HostedRemote[]> {
  const onHost = remotes.filter(({ repository }) => repository.host === wanted.host);
  if (onHost.length === 0 || onHost.some(({ repository }) => sameRepository(repository, wanted))) return remotes;
  const [current, ...others] = await Promise.all(
    [wanted, ...onHost.map(({ repository }) => repository)].map((name) =>
      loadCurrentName(new GitHub(name, { signal, timeoutMs: RENAME_CHECK_MS, readRetryMs: [] })).catch(orElse(name)),
    ),
  );
  const same = onHost.filter((_, at) => current && others[at] && sameRepository(others[at], current));
  return remotes.map((remote) => (same.includes(remote) ? { ...remote, repository: wanted } : remote));
}

/** The same kind of URL, for another repository on that host. */
export function siblingUrl(url: string, { owner, name }: RepositoryName): string {
  return url.replace(/(?<=^|[/:])[^/:]+\/[^/]+\/*$/, `${owner}/${name}.git`);
}

/** How the PR is asked for. */
export type Lookup = { number: number } | { branch: string; forkOwner?: string } | { sha: string };

/** The PR that a push from the checkout would update. */
export async function currentLookup(workspace: Workspace): Promise<Lookup> {
  const { repository } = workspace;
  if (!repository) throw new Failure("usage", "Outside a clone of the repository, name the PR by its number or URL.");
  const bookmark = repository.head.branch ? undefined : await currentBookmark(repository.git);
  const { remote, branch } = bookmark ?? { branch: repository.head.branch };
  if (!branch) return { sha: repository.head.sha ?? "" };
  if (remote) return branchLookup(workspace, { remote, branch });
  const number = trackedNumber(repository, branch);
  if (number) return { number };
  return branchLookup(workspace, await pushTarget(repository, branch));
}

export async function findPullRequest(github: GitHub, lookup: Lookup, kind?: FirstPageKind): Promise<FirstPage> {
  if ("number" in lookup) return openByNumber(github, lookup.number, kind);
  if ("sha" in lookup) {
    const firstPage = await openByCommit(github, lookup.sha, kind);
    if (firstPage) return firstPage;
    throw new Failure(
      "not-found",
      `No PR has commit ${shortSha(lookup.sha)}; check out its branch or give its number.`,
    );
  }
  const firstPage = await openByBranch(github, lookup.branch, lookup.forkOwner, kind);
  if (firstPage) return firstPage;
  throw new Failure("not-found", `No PR for branch ${lookup.branch}; create one, or give a PR's number.`);
}

/**
 * The PR to review from the checkout. If no PR has the branch's name, its upstream and then its commits are tried,
 * since it may be a renamed copy of a PR's branch. Shipping must not do this, because a new branch often starts from
 * another PR's.
 */
export async function findCheckedOut(workspace: Workspace, lookup: Lookup, kind?: FirstPageKind): Promise<FirstPage> {
  try {
    return await findPullRequest(workspace.github, lookup, kind);
  } catch (error) {
    const mayBeRenamed = isFailure(error, "not-found") && !error.cause && !("number" in lookup);
    const firstPage = mayBeRenamed && (await findUnderAnotherName(workspace, kind));
    if (firstPage) return firstPage;
    throw error;
  }
}

async function findUnderAnotherName(workspace: Workspace, kind?: FirstPageKind): Promise<FirstPage | undefined> {
  const { github, repository, remote } = workspace;
  const { branch, sha } = repository?.head ?? {};
  if (!repository || !sha) return undefined;
  const isOwnWork = branch && (await isPublished(repository, branch));
  const base = workspace.remotes.find(({ name }) => name === remote)?.name;
  const trunk = (await defaultBranch(repository, base)) ?? (await defaultBranch(repository, "origin"));
  const upstream = branch && !isOwnWork && upstreamOf(repository, branch);
  const tracked = upstream && (await branchLookup(workspace, upstream));
  // The default branch is skipped: any topic branch may track it, and it can be the head of a release PR.
  if (tracked && (tracked.forkOwner || tracked.branch !== trunk?.name)) {
    const firstPage = await openByBranch(github, tracked.branch, tracked.forkOwner, kind);
    // A long-lived branch has old PRs, which say nothing about work that started from it later.
    if (firstPage && (firstPage.pr.state === "OPEN" || firstPage.pr.head === sha)) return firstPage;
  }
  const commits = await ownCommits(repository, sha, trunk?.ref, HISTORY_DEPTH);
  const firstPage = await openByHistory(github, commits, kind).catch((error: unknown) => {
    // Without Contents: read the commits cannot be asked about, and "no PR" is the likelier answer.
    if (isDenied(error)) return undefined;
    throw error;
  });
  const { relationOf } = await import("./checkout/relation.ts");
  const relation = firstPage && (await relationOf(workspace, firstPage.pr, { sharesCommits: true }));
  return relation?.kind === "stacked" ? undefined : firstPage;
}

/** Whether the work tree's files are this PR's. Unpushed work on top of it is taken for edits to it. */
export async function holdsPullRequest(workspace: Workspace, pr: PullRequest): Promise<boolean> {
  const { repository } = workspace;
  if (!repository) return false;
  const head = repository.head.branch ? repository.head : { sha: await checkedOutCommit(repository.git) };
  if (head.sha === pr.head) return true;
  const { relationOf } = await import("./checkout/relation.ts");
  const relation = await relationOf(workspace, pr, { head });
  return relation.kind === "stacked" ? !relation.isPublished : relation.kind !== "unrelated";
}
