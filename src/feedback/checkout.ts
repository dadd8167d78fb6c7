import { isAncestor } from "../git/checkouts.ts";
import { pushTarget } from "../git/remote.ts";
import { type Repository, readHead } from "../git/repository.ts";
import { Failure } from "../review/failure.ts";
import { sameRepository } from "../review/selector.ts";
import type { GitHubSource } from "../session/github-source.ts";

export interface Checkout {
  repository: Repository;
  head: string;
}

/** The clone if it is on the PR's branch and has the PR's commits; otherwise what to do about it. */
export async function findCheckout({ workspace, snapshot: { pr } }: GitHubSource): Promise<Checkout | string> {
  const { repository } = workspace;
  if (pr.state !== "OPEN") return `#${pr.number} is ${pr.state.toLowerCase()}, so it takes no more commits`;
  if (!repository) return "this is not a clone of the repository; run it in one";
  const { sha, branch } = await readHead(repository.git);
  const tracked = repository.config.get(`branch.${branch}.merge`);
  // A branch stacked on the PR's may track it, and must not be pushed into it.
  const isItsBranch =
    branch === pr.headRef ||
    tracked === `refs/pull/${pr.number}/head` ||
    (pr.isCrossRepository && tracked === `refs/heads/${pr.headRef}`) ||
    (branch && (await pushTarget(repository, branch)).branch === pr.headRef);
  if (!sha || !isItsBranch) return `the PR's branch is not checked out; switch to ${pr.headRef}`;
  if (sha !== pr.head && !(await isAncestor(repository.git, pr.head, sha))) {
    return `${branch} lacks commits of the PR; pull them`;
  }
  return { repository, head: sha };
}

export async function requireCheckout(source: GitHubSource): Promise<Checkout> {
  const checkout = await findCheckout(source);
  if (typeof checkout === "string") throw new Failure("refused", `Cannot fix anything here: ${checkout}.`);
  return checkout;
}

/** The remote that holds the PR's branch. */
export async function headRemote(
  { workspace, snapshot: { pr } }: GitHubSource,
  { repository }: Checkout,
): Promise<string> {
  const base = workspace.github.repository;
  const home = pr.isCrossRepository ? pr.fork && { ...base, ...pr.fork } : base;
  const named = home && workspace.remotes.find((remote) => sameRepository(remote.repository, home))?.name;
  const configured = (await pushTarget(repository, (await readHead(repository.git)).branch ?? "")).remote;
  // Checking out a fork's PR leaves the fork's URL, not a remote, in the branch's settings.
  const url = home && configured?.includes(`${home.owner}/${home.name}`) ? configured : undefined;
  const remote = named ?? url;
  if (remote) return remote;
  throw new Failure("refused", `No remote here holds ${pr.headRef}; add the PR's repository with \`git remote add\`.`);
}
