// What a local branch's settings say of its PR. Every start asks this, so it is apart from relation.ts.
import type { Repository } from "../../git/repository.ts";
import { repositoryAt } from "../../github/remotes.ts";
import { sameRepository } from "../../review/model/selector.ts";
import type { Workspace } from "../workspace.ts";

/** The PR that a branch was checked out from by its number. */
export function trackedNumber({ config }: Repository, branch: string): number | undefined {
  const number = /^refs\/pull\/(\d+)\/head$/.exec(config.get(`branch.${branch}.merge`) ?? "")?.[1];
  return number ? Number(number) : undefined;
}

/** A remote's branch, as a PR names its head. */
export async function branchLookup(
  { github, remotes }: Workspace,
  { remote = "origin", branch }: { remote?: string; branch: string },
): Promise<{ branch: string; forkOwner?: string }> {
  const home = remotes.find(({ name }) => name === remote)?.repository ?? (await repositoryAt(remote));
  return { branch, forkOwner: home && !sameRepository(home, github.repository) ? home.owner : undefined };
}
