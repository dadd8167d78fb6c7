import { Failure } from "../../../base/failure.ts";
import { isInRepository } from "../../../git/paths.ts";
import { openByNumber } from "../../../github/pull-request.ts";
import { fullName } from "../../../review/model/selector.ts";
import { checkOutPullRequest } from "../../../session/checkout/branch-checkout.ts";
import { isOwnCopy } from "../../../session/inbox/own-copy.ts";
import { openWorkspace, type Workspace } from "../../../session/workspace.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { requireBranch } from "../../core/moving-head.ts";
import { openFile } from "../files/navigation.ts";

export const checkOutCurrent: Action = async (editor) => {
  const review = await editor.review();
  const workspace = await openWorkspace(review.repository.root, { named: review.github.repository });
  await openPull(editor, workspace, review.requirePullRequest().number);
};

/** Asks where to check a PR out, and reviews it there. `more` adds the choice of only reading it. */
export async function openPull(
  editor: Editor,
  workspace: Workspace,
  number: number,
  more: [string, "read"][] = [],
): Promise<void> {
  const { repository } = workspace;
  // Work that is done in the cache could be deleted with it.
  const isCopy = repository && isOwnCopy(repository);
  if (isCopy && more.length === 0)
    throw new Failure("usage", `Clone ${fullName(workspace.github.repository)} first, and start the review there.`);
  const where = isCopy
    ? "read"
    : await editor.select<"here" | "worktree" | "read">(`Open #${number}`, [
        ["Check it out here", "here"],
        ["In a worktree of its own", "worktree"],
        ...more,
      ]);
  if (!where || !repository) return;
  const { root } = repository;
  const unsaved = (await editor.shim.call("documents.unsaved")) ?? [];
  if (where === "here" && unsaved.some((name) => isInRepository(repository, name)))
    throw new Failure("usage", "Save your buffers first, or use a worktree.");
  const { host } = editor;
  const isThisPr = (review?: ActiveReview): boolean => review?.pullRequest?.number === number;
  // A worktree's review runs in a new tab page, beside the others. It only takes the place of the same PR's.
  const replaced = isThisPr(editor.current) ? editor.current : where === "worktree" ? undefined : editor.own;
  // A review with a commit checked out ends first, so that the checkout starts from the user's own branch.
  if (replaced?.scope) await editor.endReview(replaced);
  if (where !== "worktree") requireBranch(editor, root);
  const checkOut = (place: "here" | "worktree") => async (signal: AbortSignal) =>
    checkOutPullRequest(workspace, (await openByNumber(workspace.github, number)).pr, place, signal);
  const folder = where === "read" ? root : await editor.task(`Checking out #${number}`, checkOut(where), editor.tasks);
  if (replaced) await editor.endReview(replaced);
  await editor.shim.call("documents.reread");
  const home = folder === root ? editor : host.editorOf((await editor.shim.call("documents.new_tab", { folder })) ?? 0);
  await home.startReview(folder, { number, repository: workspace.github.repository });
  const review = await home.review();
  const [first] = (await review.wholeDiff()).files;
  if (first) await openFile(home, review, first);
}
