import { pushTarget } from "../git/remote.ts";
import { openRepository, type Repository } from "../git/repository.ts";
import { type ClientOptions, GitHub } from "../github/client.ts";
import { type Opening, openByBranch, openByCommit, openByNumber } from "../github/pull-request.ts";
import {
  baseRepository,
  type HostedRemote,
  hostedRemotes,
  parseRepositoryName,
  repositoryAt,
} from "../github/remotes.ts";
import { shortSha } from "../review/anchor.ts";
import { Failure, isFailure } from "../review/failure.ts";
import type { PullRequest, RepositoryName } from "../review/pull-request.ts";
import { sameRepository } from "../review/selector.ts";

/** A repository on GitHub, and the clone of it that the user is in. */
export interface Workspace {
  github: GitHub;
  /** Absent when the command names a repository from outside any clone of it. */
  repository?: Repository;
  /** The name or URL to fetch the PR's commits from. */
  remote?: string;
  remotes: HostedRemote[];
}

export interface WorkspaceOptions extends ClientOptions {
  /** From `-R` or a PR's URL. */
  named?: RepositoryName | string;
}

/** Finds the repository as `gh` does: the one named, `GH_REPO`, then the remotes. */
export async function openWorkspace(
  folder: string,
  { named = process.env.GH_REPO || undefined, ...client }: WorkspaceOptions = {},
): Promise<Workspace> {
  const chosen = typeof named === "string" ? await parseRepositoryName(named) : named;
  const repository = await openRepository(folder).catch((error: unknown) => {
    if (chosen && isFailure(error)) return undefined;
    throw error;
  });
  const remotes = await hostedRemotes(repository?.remotes ?? []);
  const name = chosen ?? (repository && baseRepository(remotes, repository.config));
  if (!name) {
    throw repository?.remotes.length
      ? new Failure("not-found", "No remote is on a known GitHub host; run `gh auth login` or set GH_HOST.")
      : new Failure("not-found", "This repository has no remote; add one with `git remote add`.");
  }
  const github = new GitHub(name, client);
  const remote = remotes.find((one) => sameRepository(one.repository, name))?.name;
  if (remote) return { github, repository, remote, remotes };
  // A clone of a fork alone reaches its parent through the same kind of URL.
  const fork = remotes.find(
    (one) => one.repository.host === name.host && (!chosen || one.repository.name === name.name),
  );
  const url = repository?.remotes.find((one) => one.name === fork?.name)?.url;
  return url ? { github, repository, remotes, remote: siblingUrl(url, name) } : { github, remotes };
}

/** The same kind of URL, for another repository on that host. */
export function siblingUrl(url: string, { owner, name }: RepositoryName): string {
  return url.replace(/[^/:]+\/[^/]+\/*$/, `${owner}/${name}.git`);
}

/** How the PR is asked for. */
export type Lookup = { number: number } | { branch: string; forkOwner?: string } | { sha: string };

/** The PR that is checked out. */
export async function currentLookup({ github, repository, remotes }: Workspace): Promise<Lookup> {
  if (!repository) throw new Failure("usage", "Outside a clone of the repository, name the PR by its number or URL.");
  const { branch, sha } = repository.head;
  if (!branch) return { sha: sha ?? "" };
  const number = /^refs\/pull\/(\d+)\/head$/.exec(repository.config.get(`branch.${branch}.merge`) ?? "")?.[1];
  if (number) return { number: Number(number) };
  const target = await pushTarget(repository, branch);
  const pushedTo =
    remotes.find(({ name }) => name === (target.remote ?? "origin"))?.repository ??
    (await repositoryAt(target.remote ?? ""));
  const isFork = pushedTo && !sameRepository(pushedTo, github.repository);
  return { branch: target.branch, forkOwner: isFork ? pushedTo.owner : undefined };
}

export async function findPullRequest(github: GitHub, lookup: Lookup, reviewsOnly = false): Promise<Opening> {
  if ("number" in lookup) return openByNumber(github, lookup.number, reviewsOnly);
  if ("sha" in lookup) {
    const opening = await openByCommit(github, lookup.sha);
    if (opening) return opening;
    throw new Failure(
      "not-found",
      `No PR has commit ${shortSha(lookup.sha)}; check out its branch or give its number.`,
    );
  }
  const opening = await openByBranch(github, lookup.branch, lookup.forkOwner, reviewsOnly);
  if (opening) return opening;
  throw new Failure("not-found", `No PR for branch ${lookup.branch}; create one, or give a PR's number.`);
}

/** Whether the checkout is this PR's branch, at whatever commit, or sits on its head. */
export async function holdsPullRequest(workspace: Workspace, pr: PullRequest): Promise<boolean> {
  if (workspace.repository?.head.sha === pr.head) return true;
  const lookup = await currentLookup(workspace);
  if ("number" in lookup) return lookup.number === pr.number;
  const isSameFork = (owner?: string): boolean =>
    pr.isCrossRepository ? owner !== undefined && owner.toLowerCase() === pr.fork?.owner.toLowerCase() : !owner;
  return "branch" in lookup && lookup.branch === pr.headRef && isSameFork(lookup.forkOwner);
}
