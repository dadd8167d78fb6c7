import type { ActiveReview } from "../../core/active-review.ts";
import { fromGit, openableFor, requireDocument } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { requireTints } from "../../ui/colours/tints.ts";
import { basePanes } from "./base-panes.ts";

export const toggleDiff: Action = async (editor, { context }) => {
  const review = await editor.review();
  const isInView = context.current?.changes !== undefined;
  if (!review.display.diff || isInView) {
    const here = requireDocument(review, context);
    await review.compared();
    if (isInView) await review.diffBuffer?.openInFile(editor, here);
  }
  review.display.diff = isInView || !review.display.diff;
  if (review.display.diff) return;
  await editor.render();
  const document = review.documentIn(context.main);
  if (document?.origin === "git" && !document.inView && review.fileInScope(document.path)?.status === "deleted") {
    await editor.open({ document: await openableFor(review, document.path) });
  }
};

/** Keeps the base pane beside whichever file the user is in. */
export async function paintDiff(editor: Editor, review: ActiveReview): Promise<void> {
  const { main } = editor.context;
  const document = main?.changes ? undefined : review.documentIn(main);
  const key = JSON.stringify([main?.win, main?.buf, document?.path, review.comparison?.from]);
  if (!main || !review.comparison || basePanes.get(editor)?.key === key) return;
  basePanes.set(editor, { review, key });
  if (!document) return editor.shim.call("diff.hide", { tab: editor.tab });

  const { path, win, buf } = document;
  const file = review.fileInScope(path);
  const [base, head] = await Promise.all([
    fromGit(review, path, "LEFT"),
    file && fromGit(review, path, "RIGHT"),
    requireTints(editor.shim),
  ]);
  if (basePanes.get(editor)?.key !== key || !review.display.diff || review.isStopped) return;
  // A deleted file's old text belongs in the base pane.
  if (document.side === "LEFT")
    return void (await editor.open({ document: await openableFor(review, path), stay: true }));
  const note = [base, head].find((side) => side?.isNote);
  const shown = note ? { ...note, name: note.name.replace("/right/", "/left/") } : base;
  const applied = await editor.shim.call("diff.show", {
    review: review.id,
    win,
    buf,
    document: shown,
    compare: !note,
    fold: Boolean(file),
  });
  if (!applied && basePanes.get(editor)?.key === key) basePanes.set(editor, { review, key: "" });
  if (applied && file?.status === "deleted" && editor.context.current?.win === win)
    await editor.shim.call("diff.focus", { tab: editor.tab, line: 1 });
}
