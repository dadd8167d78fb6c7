// Walking from change to change, in the changes view or through the files themselves.

import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import type { Change } from "../../../review/changes/change.ts";
import { type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import { type AnalysedDiff, type AnalysedFile, isRead } from "../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { FileWindow } from "../../rpc/context.ts";
import { awaitOrder, filterOf, listedFiles, orderedFiles } from "../files/file-order.ts";
import { openPath } from "../files/navigation.ts";
import { trackerOf } from "../progress/tracking.ts";
import { goToParts } from "./go.ts";
import { isCode, type ViewRow } from "./rows.ts";
import { openedView } from "./view.ts";

export interface ChangeRef {
  file: AnalysedFile;
  change: Change;
}

/** A window's file, and the lines that each of its changes has there: rows in the view, else lines of the buffer. */
export interface ChangeRanges {
  file: AnalysedFile;
  /** In the order of the file's changes. */
  ranges: LineRange[];
}

export async function changeRangesIn(
  review: ActiveReview,
  reading: AnalysedDiff,
  window: FileWindow | undefined,
): Promise<ChangeRanges | undefined> {
  const document = review.documentIn(window);
  const file = document && reading.file(reading.comparison.fileAt(document.path)?.path ?? "");
  if (!file) return undefined;
  const page = openedView(review)?.pageIn(window);
  const block = page?.block(file.diff.file.path);
  if (!page || !block) return { file, ranges: await linesIn(review, reading, file, document) };
  return { file, ranges: rowsIn(block.rows, page.startOf(block.path), file.changes) };
}

/** By line numbers, since the rows on screen may be from before the analysis. */
function rowsIn(rows: readonly ViewRow[], start: number, changes: readonly Change[]): LineRange[] {
  const ranges = changes.map(() => ({ start: 0, end: 0 }));
  const overlaps = (from: number, to: number, otherFrom: number, otherTo: number): boolean =>
    Math.max(from, otherFrom) < Math.min(to, otherTo);
  let first = 0;
  for (const [index, row] of rows.entries()) {
    if (row.kind === "dropped") {
      const range = ranges[changes.findIndex(({ parts }) => parts.includes(row.within))];
      if (range) Object.assign(range, { start: range.start || start + index, end: start + index });
    }
    if (row.kind !== "fold" && (!isCode(row) || row.kind === "context")) continue;
    const at = isCode(row) ? row.line : 0;
    const isOld = row.kind === "deleted";
    const line = { from: isOld ? at - 1 : 0, to: isOld ? at : 0, newFrom: isOld ? 0 : at - 1, newTo: isOld ? 0 : at };
    const [span, reach] = row.kind === "fold" ? [row.span, row.span] : [line, row.part];
    while (first < changes.length && (changes[first] as Change).to < reach.from) first++;
    for (let which = first; (changes[which]?.from ?? Infinity) <= reach.to; which++) {
      const change = changes[which] as Change;
      const range = ranges[which] as LineRange;
      const isHere =
        overlaps(span.from, span.to, change.from, change.to) ||
        overlaps(span.newFrom, span.newTo, change.newFrom, change.newTo);
      if (isHere) {
        range.start = range.start || start + index;
        range.end = start + index;
      }
    }
  }
  // A folded file has only its own row, and its changes come after that.
  return ranges.map((range) => (range.start > 0 ? range : lineRange(start + 0.5)));
}

/** Deleted lines belong to the line that follows them. */
async function linesIn(review: ActiveReview, reading: AnalysedDiff, file: AnalysedFile, document: Document) {
  const { side, form, lines, path } = document;
  const version = reading.comparison.versionOf(path, side);
  const text = (await review.session.source.contents.numberedLines(form, version)) ?? [];
  return file.changes.map((change) => {
    const [from, to] = side === "LEFT" ? [change.from, change.to] : [change.newFrom, change.newTo];
    const start = Math.max(1, Math.min(from + 1, text.length));
    return mapLines(text, lines).place(lineRange(start, Math.max(start, to))).range;
  });
}

/** The unread changes that follow a line of a window, or come before it, round to where they started. */
export async function unreadFrom(
  review: ActiveReview,
  reading: AnalysedDiff,
  window: FileWindow | undefined,
  step: number,
): Promise<{ refs: ChangeRef[]; beforeWrap: number }> {
  const here = await changeRangesIn(review, reading, window);
  const listed = new Set(listedFiles(review, reading.comparison.files));
  const line = window?.line ?? 0;
  const before: ChangeRef[] = [];
  const after: ChangeRef[] = [];
  const current: ChangeRef[] = [];
  let isPast = here === undefined;
  for (const changed of orderedFiles(review, reading.comparison.files)) {
    const file = reading.file(changed.path);
    const isHere = changed.path === here?.file.diff.file.path;
    for (const [at, change] of file && listed.has(changed) ? file.changes.entries() : []) {
      if (!file || isRead(file, change)) continue;
      const start = isHere ? (here.ranges[at]?.start ?? 0) : isPast ? Infinity : 0;
      (start > line ? after : start < line ? before : current).push({ file, change });
    }
    isPast ||= isHere;
  }
  if (step > 0) return { refs: [...after, ...before, ...current], beforeWrap: after.length };
  return { refs: [...current, ...after, ...before].reverse(), beforeWrap: here ? before.length : after.length };
}

export async function goToChange(
  editor: Editor,
  review: ActiveReview,
  reading: AnalysedDiff,
  { file, change }: ChangeRef,
) {
  const view = openedView(review);
  const { path } = file.diff.file;
  if (view?.isIn(editor.context.current)) return void (await goToParts(editor, review, view, path, change.parts));
  const pathInPr = reading.comparison.pathOf(file.diff.file);
  const here = review.documentIn(editor.context.current);
  const isOpen = here?.path === pathInPr && editor.context.isInFile;
  const document = isOpen ? here : await openPath(editor, review, pathInPr);
  if (!document) return;
  const range = (await linesIn(review, reading, file, document))[file.changes.indexOf(change)];
  if (range) await editor.shim.call("documents.go", { win: document.win, buf: document.buf, line: range.start });
}

export async function nothingLeft(editor: Editor, review: ActiveReview, reading: AnalysedDiff): Promise<string> {
  if (filterOf(review) && reading.progress.read < reading.progress.total) return "All read that the filter shows.";
  const done = reading.progress.total > 0 ? "All read" : "Nothing to read";
  // Even after all that is new, some may be left: a push can end a move whose lines were folded.
  const { read, total } = (reading.isWhole ? reading : await trackerOf(editor.host, review).whole()).progress;
  if (read < total) {
    const key = review.pullRequest && openedView(review)?.window && editor.options["changes.keymaps.whole_pr"];
    const whole = review.pullRequest ? "PR" : "change";
    return `${done} here; the whole ${whole}${key ? ` (${key})` : ""} has ${counted(total - read, "line")} left.`;
  }
  const files = reading.comparison.files.filter(({ path }) => !reading.hasDeparted(path));
  const viewed = new Set(review.state.viewed);
  const unviewed = files.filter((file) => !viewed.has(review.pathOf(file))).length;
  const rest = unviewed > 0 ? `; ${unviewed} of ${files.length} files not marked viewed` : "";
  return `${done}${rest}.`;
}

function walking(step: number): Action {
  const move = async (editor: Editor, count: number): Promise<void> => {
    const review = await editor.review();
    const reading = await trackerOf(editor.host, review).analysed();
    await awaitOrder(editor.host, review);
    const { refs, beforeWrap } = await unreadFrom(review, reading, editor.context.current, step);
    const ref = refs[(count - 1) % refs.length];
    if (!ref) return editor.notify(await nothingLeft(editor, review, reading));
    await goToChange(editor, review, reading, ref);
    if (count > beforeWrap) editor.notify(`Round to the ${step > 0 ? "first" : "last"} unread change.`);
  };
  // Each press counts from where the one before it landed, however fast they come.
  return (editor, { count }) => inTurn(editor, () => move(editor, count));
}

export const nextChange = walking(1);
export const previousChange = walking(-1);
