import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { Anchored } from "../../../session/content/locator.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { openableFor, sideOf } from "../../core/documents.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { FileLine } from "../../rpc/context.ts";
import { fileStatus } from "../progress/state.ts";
import { awaitOrder, filterOf, listedFiles } from "./file-order.ts";
import { keysOf } from "./keys.ts";

/** Shows a file of the review in the main window. `stay` leaves the cursor in the window that it is in. */
export async function openPath(
  editor: Editor,
  review: ActiveReview,
  path: string,
  { stay = false } = {},
): Promise<Document | undefined> {
  await review.compared();
  const document = await openableFor(review, path);
  // Nothing would ever close what is opened after the review's end.
  if (review.isStopped) return undefined;
  editor.surfaces.closeTransient();
  await editor.open({ document, stay, keys: keysOf(editor.options) });
  // The shim's report of the new buffer is sent before its reply, but handled a turn later.
  await new Promise(setImmediate);
  return review.documentIn(editor.context.main);
}

/** While the main window shows the changes view, going somewhere stays in it. Resolves to whether it did. */
async function goInView(
  editor: Editor,
  review: ActiveReview,
  place: FileLine,
  { stay = false } = {},
): Promise<boolean> {
  const buffer = review.diffBufferIn(editor.context.main);
  if (!buffer) return false;
  editor.surfaces.closeTransient();
  const isThere = await buffer.goTo(editor, place, { opens: true });
  if (isThere && !stay && !(editor.context.isInFile && review.diffBufferIn(editor.context.current)))
    await editor.shim.call("changes.show", { review: review.id, tab: editor.tab });
  return isThere;
}

/** Opens a file at its first change, unless the user has already been somewhere in it and `afresh` is not set. */
export async function openFile(
  editor: Editor,
  review: ActiveReview,
  file: ChangedFile,
  options: { stay?: boolean; afresh?: boolean } = {},
): Promise<void> {
  if (await goInView(editor, review, { path: file.path, side: "RIGHT", line: 0 }, options)) return;
  const path = review.pathOf(file);
  const [document, { lines }] = await Promise.all([
    openPath(editor, review, path, options),
    sideOf(review, path, "LEFT"),
  ]);
  if (!document || (document.line !== 1 && !options.afresh) || document.side === "LEFT" || document.origin === "note")
    return;
  const line = ((lines && mapLines(lines, document.lines).edits[0]?.newFrom) ?? 0) + 1;
  if (line !== document.line) await editor.shim.call("documents.go", { win: document.win, buf: document.buf, line });
}

/** Opens an anchor's file with the cursor on its line. */
export async function goTo(editor: Editor, review: ActiveReview, item: Anchored): Promise<void> {
  const { path } = item.anchor;
  if (!review.fileInScope(path) && !review.fileInPr(path) && (await sideOf(review, path, "RIGHT")).kind === "absent") {
    throw new Failure("usage", `${path} is gone.`);
  }
  const file = editor.context.main?.changes && review.fileInScope(path);
  if (file) {
    const { side, range } = item.anchor;
    const { lines = [] } = await sideOf(review, path, side);
    const line = range ? (await review.session.source.locator.place(item, lines, review.form))?.range.end : 0;
    if (await goInView(editor, review, { path: file.path, side, line: line ?? 0 })) return;
  }
  const document = await openPath(editor, review, path);
  const placement = document && (await review.session.source.locator.place(item, document.lines, review.form));
  if (document && placement)
    await editor.shim.call("documents.go", { win: document.win, buf: document.buf, line: placement.range.end });
  await new Promise(setImmediate);
}

/** Chooses the file to go to. `at` is -1 outside them all, and `isInside` says that the view's cursor is past its top. */
type Step = (
  review: ActiveReview,
  files: ChangedFile[],
  from: { at: number; isInside?: boolean },
  count: number,
) => ChangedFile | undefined;

function stepping(choose: Step): Action {
  const move = async (editor: Editor, count: number): Promise<void> => {
    const review = await editor.review();
    await awaitOrder(editor.host, review);
    const files = listedFiles(review, (await review.compared()).files);
    if (files.length === 0)
      throw new Failure("usage", filterOf(review) ? "The filter shows no files." : "No files changed in this scope.");
    const { current, main } = editor.context;
    const here = review.documentIn(current?.changes ? current : main);
    const at = files.indexOf((here && review.fileInScope(here.path)) as ChangedFile);
    const file = choose(review, files, { at, isInside: here?.inView?.isInside }, count);
    if (file) await openFile(editor, review, file);
    else
      editor.notify(`Every ${fileStatus(review)(here?.path ?? "") === "yes" || at < 0 ? "" : "other "}file is viewed.`);
  };
  // Each press counts from where the one before it landed, however fast they come.
  return (editor, { count }) => inTurn(editor, () => move(editor, count));
}

const toFile = (step: number): Action =>
  stepping((_, files, { at, isInside }, count) => {
    // Like `[[`, the first step back in the view is to the top of this file.
    const steps = step < 0 && isInside ? count - 1 : count;
    return files.at(at < 0 ? Math.min(step, 0) : (at + step * steps) % files.length);
  });

const toUnviewed = (step: number): Action =>
  stepping((review, files, { at }, count) => {
    const statusOf = fileStatus(review);
    const others = [...files.slice(at + 1), ...files.slice(0, Math.max(at, 0))];
    const unviewed = others.filter((file) => statusOf(review.pathOf(file)) !== "yes");
    return unviewed.at((step > 0 ? count - 1 : -count) % unviewed.length);
  });

export const nextFile = toFile(1);
export const previousFile = toFile(-1);
export const nextUnviewedFile = toUnviewed(1);
export const previousUnviewedFile = toUnviewed(-1);
