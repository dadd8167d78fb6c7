import { isPublished, reflogOf, upstreamOf } from "../../git/branch-origin.ts";
import { type Repository, resolveCommit } from "../../git/repository.ts";
import type { Lookup, Workspace } from "../workspace.ts";

/**
 * How to ask for the PR of a branch that has another name here than on GitHub: one that the user renamed, or a fork's
 * that `gh pr checkout` named OWNER/BRANCH. Tracking a PR's branch is not enough, since a branch stacked on it may too.
 */
export async function lookupsByOtherName(
  { repository }: Workspace,
  lookup: Lookup,
  defaultBranch: string | undefined,
): Promise<Lookup[]> {
  const branch = repository?.head.branch;
  if (!repository || !branch || !("branch" in lookup)) return [];
  const { forkOwner } = lookup;
  const tracked = upstreamOf(repository, branch)?.branch;
  if (tracked && branch === `${forkOwner}/${tracked}`) return [{ branch: tracked, forkOwner }];
  if (await isPublished(repository, branch)) return [];
  const lookups: Lookup[] = [];
  for (const name of await formerNames(repository, branch)) {
    // The default branch is renamed to move work off it, and a name that is in use again is another branch's.
    const isOther = name === defaultBranch || (await resolveCommit(repository.git, `refs/heads/${name}`));
    if (!isOther) lookups.push({ branch: name, forkOwner });
  }
  return lookups;
}

/** From the branch's reflog, latest first. */
async function formerNames(repository: Repository, branch: string): Promise<string[]> {
  const log = (await reflogOf(repository, `refs/heads/${branch}`)).join("\n");
  const names = [branch];
  for (const [, from = "", to] of log.matchAll(/^Branch: renamed refs\/heads\/(\S+) to refs\/heads\/(\S+)$/gm))
    if (to === names.at(-1)) names.push(from);
  return names.slice(1);
}
