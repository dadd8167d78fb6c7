import { Failure } from "../../base/failure.ts";
import type { GitHub } from "../../github/client.ts";
import { setBase } from "../../github/details.ts";
import { deleteBranch, loadHeadBranch } from "../../github/merge.ts";
import { type LinkedPull, loadPullsOfBranch, loadStackEntry } from "../../github/stacks.ts";
import type { PullRequest } from "../../review/model/pull-request.ts";
import { sendAndReadBack } from "../delivery/arrival.ts";

/** The open PRs that are based on a finished PR's branch. Throws if the branch must stay. */
export async function planDeletion(github: GitHub, pr: PullRequest): Promise<LinkedPull[]> {
  const refuse = (why: string): never => {
    throw new Failure("usage", `${pr.headRef} ${why}.`);
  };
  if (pr.isCrossRepository) refuse("is in a fork");
  const [{ tip, trunk }, [user], based] = await Promise.all([
    loadHeadBranch(github, pr.id),
    loadPullsOfBranch(github, "head", pr.headRef),
    loadPullsOfBranch(github, "base", pr.headRef),
  ]);
  if (!tip) refuse("is already deleted");
  if (pr.headRef === trunk) refuse("is the default branch");
  if (tip !== pr.head) refuse(`has commits that are not in #${pr.number}, so it stays`);
  if (user) refuse(`is the branch of #${user.number}, which is open, so it stays`);
  return based;
}

/** Moves the PRs on the branch to `pr`'s base first, because GitHub would close them. `agreed` are those the user saw. */
export async function retargetAndDelete(github: GitHub, pr: PullRequest, agreed: LinkedPull[]): Promise<void> {
  const based = await planDeletion(github, pr);
  const added = based.find(({ number }) => !agreed.some((one) => one.number === number));
  if (added) throw new Failure("refused", `#${added.number} was based on ${pr.headRef} just now, so the branch stays.`);
  for (const pull of based) {
    const hasMoved = async (): Promise<boolean> =>
      (await loadStackEntry(github, pull.number)).pull.baseRef === pr.baseRef;
    await sendAndReadBack(`retarget #${pull.number}`, () => setBase(github, pull, pr.baseRef), hasMoved);
  }
  const isGone = async (): Promise<boolean> => !(await loadHeadBranch(github, pr.id)).tip;
  await sendAndReadBack(`delete ${pr.headRef}`, () => deleteBranch(github, pr.headRef), isGone, { mayBeRepeat: true });
}
