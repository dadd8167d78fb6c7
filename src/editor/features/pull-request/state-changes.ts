// Draft or ready, closing and reopening, updating the branch, and deleting it.
import { Failure, MaybeOutdated, orElse } from "../../../base/failure.ts";
import { setDraft, setOpen, updateBranch } from "../../../github/details.ts";
import { loadState, loadTips } from "../../../github/pull-request.ts";
import type { LinkedPull } from "../../../github/stacks.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import { sendAndReadBack } from "../../../session/delivery/arrival.ts";
import { planDeletion, retargetAndDelete } from "../../../session/merging/delete-branch.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { confirmHead } from "../comments/submit.ts";
import { numbersOf } from "./answer-view.ts";
import { reloaded } from "./details.ts";

export const markReady: Action = async (editor) => {
  const review = await editor.review();
  await review.session.loaded();
  if (!review.pullRequest?.isDraft) throw new MaybeOutdated("This is not a draft PR.");
  review.session.write({ kind: "ready" });
  editor.notify("Marked as ready for review.");
};

export async function toggleDraft(editor: Editor, review: ActiveReview): Promise<void> {
  const pr = review.requirePullRequest();
  const isDraft = !pr.isDraft;
  const words = pr.isDraft ? "ready for review" : "a draft";
  const hasHappened = async (): Promise<boolean> => (await reloaded(review)).pr.isDraft === isDraft;
  await sendAndReadBack(`make it ${words}`, () => setDraft(review.github, pr, isDraft), hasHappened);
  editor.notify(`${review.name} is now ${words}.`);
}

async function changeState(editor: Editor, review: ActiveReview, state: "OPEN" | "CLOSED"): Promise<void> {
  const { github, name } = review;
  const pr = review.requirePullRequest();
  const isOpen = state === "OPEN";
  const hasHappened = async (): Promise<boolean> => (await loadState(github, pr.id)) === state;
  await sendAndReadBack(`${isOpen ? "reopen" : "close"} ${name}`, () => setOpen(github, pr, isOpen), hasHappened);
  await reloadOwnChange(review);
  editor.notify(`${isOpen ? "Reopened" : "Closed"} ${name}.`);
}

/** Reloads after a change of state that the user made, and so needs no notice of. */
export async function reloadOwnChange(review: ActiveReview): Promise<void> {
  const known = review.knownState;
  review.knownState = undefined;
  await review.session.reload().catch(orElse(undefined));
  review.knownState = review.pullRequest?.state ?? known;
}

export const reopen = (editor: Editor, review: ActiveReview): Promise<void> => changeState(editor, review, "OPEN");

export async function close(editor: Editor, review: ActiveReview): Promise<void> {
  const head = await confirmHead(editor, review, "Close");
  if (!head || !(await editor.confirm(`Close ${review.name} at ${shortSha(head)} without merging?`, "Close it")))
    return;
  // The mutation takes no expected head.
  const now = (await loadTips(review.github, review.state.pr.id)).head;
  if (now !== head)
    throw new Failure("refused", `Not closed: the PR moved to ${shortSha(now)}; reload and look again.`);
  await changeState(editor, review, "CLOSED");
}

export async function bringUpToDate(editor: Editor, review: ActiveReview): Promise<void> {
  const { github } = review;
  const pr = review.requirePullRequest();
  const method = await editor.select<"MERGE" | "REBASE" | undefined>(`Update ${pr.headRef} with ${pr.baseRef}?`, [
    [`Merge ${pr.baseRef} into it`, "MERGE"],
    [`Rebase it onto ${pr.baseRef}, which rewrites its commits`, "REBASE"],
    ["Cancel", undefined],
  ]);
  if (!method) return;
  const hasMoved = async (): Promise<boolean> => (await loadTips(github, pr.id)).head !== pr.head;
  await sendAndReadBack("update the branch", () => updateBranch(github, pr, method), hasMoved, { mayLag: true });
  await review.session.reload().catch(orElse(undefined));
  const local = method === "MERGE" ? "pull to catch up" : "your checkout has diverged from it";
  if (review.state.pr.head === pr.head) editor.notify(`GitHub is updating ${pr.headRef}; reload in a moment.`);
  else editor.notify(`Updated ${pr.headRef}${review.parts.isCheckedOut ? `; ${local}` : ""}.`);
}

/** `based` are the PRs on the branch, if they were just looked up. */
export async function deleteBranch(editor: Editor, review: ActiveReview, based?: LinkedPull[]): Promise<void> {
  const pr = review.requirePullRequest();
  const moved = based ?? (await planDeletion(review.github, pr));
  const first = moved.length > 0 ? `Retarget ${numbersOf(moved)} to ${pr.baseRef}, then delete it` : "Delete it";
  const isWanted = await editor.select(`Delete the branch ${pr.headRef} (${shortSha(pr.head)}) on GitHub?`, [
    [first, true],
    ["Keep it", false],
  ]);
  if (!isWanted) return;
  await retargetAndDelete(review.github, pr, moved);
  await review.session.reload().catch(orElse(undefined));
  editor.notify(`Deleted ${pr.headRef}${moved.length > 0 ? `; retargeted ${numbersOf(moved)} to ${pr.baseRef}` : ""}.`);
}
