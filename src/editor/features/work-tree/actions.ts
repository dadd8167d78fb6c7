// Reverting and staging the change under the cursor.
import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { pathInRepository, realPath } from "../../../git/paths.ts";
import { sizeOf } from "../../../review/lines/picked-lines.ts";
import { Reverter } from "../../../session/work-tree/revert.ts";
import type { WorkTree } from "../../../session/work-tree/shown-change.ts";
import { stageChange } from "../../../session/work-tree/stage.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { selectedChange } from "./selection.ts";

const newState = (): { reverter?: Reverter } => ({});

function workTreeOf({ pullRequest, state, parts, repository, session }: ActiveReview): WorkTree {
  if (pullRequest && pullRequest.author !== state.viewer)
    throw new Failure("usage", "This is someone else's PR; :FudeReviewSuggest proposes a change to it.");
  if (!parts.isCheckedOut) throw new Failure("usage", "The PR is not checked out; :FudeReviewCheckout does that.");
  if (parts.checkout.isHeld) throw new Failure("usage", "An old commit is checked out; run :FudeReviewScope pr first.");
  return { repository, contents: session.source.contents };
}

async function requireSaved({ shim }: Editor, { repository }: ActiveReview, path: string | undefined): Promise<void> {
  const unsaved = (await shim.call("documents.unsaved")) ?? [];
  if (unsaved.some((name) => name && pathInRepository(repository, realPath(name)) === path) && path)
    throw new Failure("usage", `${path} has unsaved edits; write or undo them first.`);
}

export const revert: Action = async (editor, call) => {
  const review = await editor.review();
  const state = review.stateFor(newState);
  const workTree = workTreeOf(review);
  state.reverter ??= new Reverter(workTree, review.session.source.folder);
  const { reverter } = state;
  const news = await inTurn(state, async (): Promise<string | undefined> => {
    if (call.bang) {
      const path = reverter.lastPath;
      await requireSaved(editor, review, path);
      await reverter.bringBack();
      return `The change is back in ${path}.`;
    }
    const { change, more } = await selectedChange(review, call);
    await requireSaved(editor, review, change.path);
    if (more && !(await editor.confirm(`This reverts ${more}.`, "Revert"))) return undefined;
    review.requireRunning();
    await reverter.revert(change);
    const size = sizeOf(change.picked) > 0 ? counted(sizeOf(change.picked), "line") : "the file";
    const back = (call.context.current?.changes && editor.options["changes.keymaps.unrevert"]) || ":FudeReviewRevert!";
    return `Reverted ${size}${review.pullRequest ? " on disk, not yet in the PR" : ""}; ${back} brings it back.`;
  });
  if (!news) return;
  await editor.shim.call("documents.reread");
  editor.notify(news);
  await review.onDiskChange();
};

export const stage: Action = async (editor, call) => {
  const review = await editor.review();
  const workTree = workTreeOf(review);
  await inTurn(review.stateFor(newState), async () => {
    const { change } = await selectedChange(review, call);
    await requireSaved(editor, review, change.path);
    const lines = await stageChange(workTree, change, { isExact: call.range !== undefined });
    editor.notify(`Staged ${lines > 0 ? `${counted(lines, "line")} of ` : ""}${change.path}.`);
  });
};
