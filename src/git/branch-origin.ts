// What git knows about where the checked-out branch came from.
import { objectId } from "./git.ts";
import type { Repository } from "./repository.ts";

/** The branch that a local branch tracks, on a remote given by name or URL. */
export function upstreamOf({ config }: Repository, branch: string): { remote: string; branch: string } | undefined {
  const remote = config.get(`branch.${branch}.remote`);
  const name = /^refs\/heads\/(.+)/.exec(config.get(`branch.${branch}.merge`) ?? "")?.[1];
  return remote && remote !== "." && name ? { remote, branch: name } : undefined;
}

/** Whether a remote has a branch of this name, as of the last fetch or push. */
export async function isPublished({ git, remotes }: Repository, branch: string): Promise<boolean> {
  const refs = remotes.map(({ name }) => `refs/remotes/${name}/${branch}`);
  const found = refs.length > 0 ? await git.ask(["for-each-ref", "--format=%(refname)", ...refs]) : undefined;
  return found?.split("\n").some((ref) => refs.includes(ref)) ?? false;
}

/** A ref's reflog messages, latest first. */
export async function reflogOf({ git }: Repository, ref: string): Promise<string[]> {
  return (await git.ask(["log", "--walk-reflogs", "--format=%gs", ref, "--"]))?.split("\n") ?? [];
}

/** Whether a branch was created from a remote's branch of that name. */
export async function wasStartedFrom(repository: Repository, branch: string, remoteBranch: string): Promise<boolean> {
  const log = await reflogOf(repository, `refs/heads/${branch}`);
  return log.some((line) => line.startsWith("branch: Created from ") && line.endsWith(`/${remoteBranch}`));
}

/** Whether this clone has pushed to a remote's branch. */
export async function wasPushedTo(repository: Repository, { remote, branch }: { remote: string; branch: string }) {
  return (await reflogOf(repository, `refs/remotes/${remote}/${branch}`)).includes("update by push");
}

/** The newest commits of `head` that `base`, a ref, lacks. Branches that were merged in are left out. */
export async function ownCommits(
  { git }: Repository,
  head: string,
  base: string | undefined,
  limit: number,
): Promise<string[]> {
  const range = [objectId(head), ...(base ? [`^${base}`] : []), "--"];
  const listed = await git.ask(["rev-list", "--first-parent", `--max-count=${limit}`, ...range]);
  return listed ? listed.split("\n") : [];
}
