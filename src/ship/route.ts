import { Failure } from "../base/failure.ts";
import { upstreamOf, wasStartedFrom } from "../git/branch-origin.ts";
import { pushBranch } from "../git/commit.ts";
import { pushTarget } from "../git/remote.ts";
import type { Repository } from "../git/repository.ts";
import type { Destination } from "../github/proposal.ts";
import { repositoryAt } from "../github/remotes.ts";
import type { PullRequest } from "../review/model/pull-request.ts";
import { fullName, sameRepository } from "../review/model/selector.ts";
import { branchLookup } from "../session/checkout/branch-lookup.ts";
import { headRemote } from "../session/checkout/head-remote.ts";
import { isForkAlias, relationOf } from "../session/checkout/relation.ts";
import type { Workspace } from "../session/workspace.ts";
import { openPullRequestOf } from "./change.ts";

/** Where a local branch is pushed to, and so what its PR's head is. */
export interface Route {
  local: string;
  /** A remote's name, or a URL. */
  remote: string;
  branch: string;
  forkOwner?: string;
}

export function cloneOf({ repository, github }: Workspace): Repository {
  if (repository) return repository;
  throw new Failure("usage", `This needs a clone of ${fullName(github.repository)}; cd into one.`);
}

/** The remote that git would push to, unless the user may not write there and has a fork among their remotes. */
export async function routeOf(
  workspace: Workspace,
  local: string,
  base: string,
  destination: Destination,
): Promise<Route> {
  const { github, remotes } = workspace;
  const target = await ownTarget(workspace, local, destination);
  // A branch that merely tracks the base must not be pushed onto it.
  const branch = [base, destination.defaultBranch].includes(target.branch) ? local : target.branch;
  const remote = target.remote ?? remotes.find(({ name }) => name === "origin")?.name ?? workspace.remote ?? "origin";
  const hosted = remotes.find(({ name }) => name === remote)?.repository ?? (await repositoryAt(remote));
  if (hosted && !sameRepository(hosted, github.repository)) return { local, remote, branch, forkOwner: hosted.owner };
  if (destination.canPush) return { local, remote: hosted ? remote : (workspace.remote ?? remote), branch };
  const fork = remotes.find(({ repository }) => repository.owner.toLowerCase() === destination.viewer.toLowerCase());
  if (fork) return { local, remote: fork.name, branch, forkOwner: fork.repository.owner };
  throw new Failure(
    "refused",
    `You cannot push to ${fullName(github.repository)}; fork it and add the fork as a remote.`,
  );
}

/** Where git would push, unless that is a branch which this one only builds on, such as develop or another's PR. */
async function ownTarget(workspace: Workspace, local: string, { viewer, defaultBranch }: Destination) {
  const repository = cloneOf(workspace);
  const target = await pushTarget(repository, local);
  const upstream = upstreamOf(repository, local);
  if (target.branch === local || target.branch !== upstream?.branch) return target;
  const { forkOwner } = await branchLookup(workspace, upstream);
  if (isForkAlias(repository, local, forkOwner)) return target;
  const isDefault = upstream.branch === defaultBranch;
  const pr = isDefault ? undefined : await openPullRequestOf(workspace, { branch: upstream.branch, forkOwner });
  const isOwn = pr
    ? (await relationOf(workspace, pr, { viewer, head: { ...repository.head, branch: local } })).kind === "same"
    : !(await wasStartedFrom(repository, local, upstream.branch));
  const isTheirFork =
    forkOwner && forkOwner.toLowerCase() !== viewer.toLowerCase() && target.remote === upstream.remote;
  return isOwn ? target : { remote: isTheirFork ? undefined : target.remote, branch: local };
}

/** The route to the head branch of a PR that was checked out by its number. */
export function routeTo(workspace: Workspace, local: string, pr: PullRequest): Route {
  return { local, remote: headRemote(workspace, pr), branch: pr.headRef, forkOwner: pr.fork?.owner };
}

/** Pushes the branch and, unless it is set up otherwise, makes it track the target so that its PR is found later. */
export function push(
  repository: Repository,
  route: Route,
  options: { lease?: string; signal?: AbortSignal },
): Promise<void> {
  const setting = (name: string): string | undefined => repository.config.get(`branch.${route.local}.${name}`);
  const isSetByHand = setting("pushremote") ?? repository.config.get("remote.pushdefault");
  const track = !setting("merge") || !(isSetByHand || setting("merge")?.startsWith("refs/pull/"));
  return pushBranch(repository, route.local, route, { ...options, track });
}
