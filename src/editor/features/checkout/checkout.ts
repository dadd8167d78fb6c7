import { Failure, orElse } from "../../../base/failure.ts";
import { isInRepository } from "../../../git/paths.ts";
import { type Anchor, lineRange } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import { fullName } from "../../../review/model/selector.ts";
import { checkOutPullRequest } from "../../../session/checkout/branch-checkout.ts";
import { isOwnCopy } from "../../../session/inbox/own-copy.ts";
import { GitHubSource } from "../../../session/sources/github-source.ts";
import { openWorkspace, type Workspace } from "../../../session/workspace.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { sideOf } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { requireBranch } from "../../core/moving-head.ts";
import { listedFiles } from "../files/file-order.ts";
import { goTo, openFile } from "../files/navigation.ts";
import { enterScope } from "../scopes/scope.ts";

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
  const place = replaced && isThisPr(replaced) ? await placeIn(editor, replaced) : undefined;
  // The tab page may hold nothing but the review's own buffers, and would close with them.
  const end = async () => replaced && editor.endReview(replaced, { keepsTab: true });
  if (replaced) await host.requireWordsSafe(replaced);
  // A review with a commit checked out ends first, so that the checkout starts from the user's own branch.
  if (replaced?.parts.checkout.isHeld) await end();
  if (where !== "worktree") requireBranch(editor, root);
  const checkOut = (how: "here" | "worktree") => async (signal: AbortSignal) =>
    checkOutPullRequest(await GitHubSource.open(workspace, { number, signal }), how);
  const { folder, note } =
    where === "read"
      ? { folder: root, note: undefined }
      : await editor.task(`Checking out #${number}`, checkOut(where), editor.tasks);
  // Words typed meanwhile may keep the review open, and the files have changed all the same.
  await end().finally(() => editor.shim.call("documents.reread"));
  const olderTabs = host.reviews.tabs;
  const home = folder === root ? editor : host.editorOf((await editor.shim.call("documents.new_tab", { folder })) ?? 0);
  if (home !== editor) home.olderTabs = olderTabs;
  // A tab page that was made for the review has nothing left in it.
  if (home !== editor && replaced && editor.olderTabs.length > 0)
    await editor.shim.call("tabs.close_if_empty", { tab: editor.tab, back_to: home.tab });
  await home.startReview(folder, { number, repository: workspace.github.repository });
  await returnTo(home, await home.review(), place);
  if (note) editor.notify(note, "WARN");
}

/** Where the user was in a review that starts anew. */
interface Place {
  scope?: string;
  isInView: boolean;
  hasPanel: boolean;
  anchor?: Anchor;
}

async function placeIn({ context, surfaces }: Editor, review: ActiveReview): Promise<Place> {
  const { comparison, scope } = review;
  const document = review.documentIn(context.main);
  const isOnLine = document?.inView ? Boolean(context.main?.changes?.place?.line) : document?.origin !== "note";
  let anchor: Anchor | undefined;
  if (document && comparison) {
    // The buffer may hold an older head, or the user's edits.
    const { lines = [] } = await sideOf(review, document.path, document.side);
    const range = isOnLine ? mapLines(document.lines, lines).place(lineRange(document.line)).range : undefined;
    anchor = { commit: comparison.to, base: comparison.from, path: document.path, side: document.side, range };
  }
  return {
    scope: scope?.spec,
    isInView: review.diffBufferIn(context.main) !== undefined,
    hasPanel: surfaces.isOpen("panel"),
    anchor,
  };
}

async function returnTo(editor: Editor, review: ActiveReview, place: Place | undefined): Promise<void> {
  const { scope, isInView, hasPanel, anchor } = place ?? {};
  if (hasPanel) await editor.run("Panel");
  if (isInView) await editor.run("Changes");
  // A force-push may have taken the scope's commit away.
  if (scope) await enterScope(editor, review, scope).catch(orElse(undefined));
  const { files } = await review.compared();
  const [first] = listedFiles(review, files);
  if (anchor && review.fileInScope(anchor.path)) await goTo(editor, review, { anchor });
  else if (first && !isInView) await openFile(editor, review, first);
}
