// Marking changes as read, and taking that back.

import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { isHuge } from "../../../review/changes/file-diff.ts";
import type { Part } from "../../../review/changes/part.ts";
import { type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { sameLines } from "../../../review/reading/version.ts";
import type { AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import { type AnalysedDiff, isRead } from "../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { FileWindow } from "../../rpc/context.ts";
import { awaitOrder } from "../files/file-order.ts";
import { requireCurrentText } from "../files/viewed.ts";
import { trackerOf } from "../progress/tracking.ts";
import type { Block } from "./block.ts";
import { withClosed } from "./folds.ts";
import { fillWindow } from "./go.ts";
import { otherEndsOf } from "./other-end.ts";
import type { Page, PageRow } from "./page.ts";
import { isCode } from "./rows.ts";
import { openedView } from "./view.ts";
import { type ChangeRef, changeRangesIn, goToChange, nothingLeft, unreadFrom } from "./walk.ts";

/** What each press marked, oldest first. */
const newHistory = (): { spec?: string; refs: ChangeRef[]; turn: number }[] => [];

export const read: Action = (editor, { bang, range, context }) =>
  inTurn(editor, async () => {
    const review = await editor.review();
    const reading = await trackerOf(editor.host, review).analysed();
    await awaitOrder(editor.host, review);
    const view = openedView(review);
    // What is marked is what was under the cursor at the keypress.
    const window = context.isInFile ? context.current : undefined;
    const under = window ? await changesUnder(review, reading, window, range) : [];
    if (bang) return takeBack(editor, review, reading, under, view?.rowIn(window)?.row.kind === "file" && window);
    const page = view?.pageIn(window);
    const refs = page ? withoutSizeFolds(under, page) : under;
    if (refs.length === 0 && (under.length > 0 || (!range && isFoldedForSize(view?.rowIn(window)))))
      throw new Failure("usage", "This is folded for its size; za opens it, and D skips the file.");
    if (refs.length === 0 && !view?.isIn(window))
      throw new Failure("usage", "There is no change on this line; :FudeReviewNextChange goes to one.");
    const document = window && !window.changes ? review.documentIn(window) : undefined;
    if (document) await requireCurrentText(review, document);
    for (const { file } of page ? refs : []) requireShown(reading, page?.block(file.diff.file.path));
    const otherEnds = window?.changes ? otherEndsOf(reading, refs) : [];
    const unread = [...refs, ...otherEnds].filter(({ file, change }) => !isRead(file, change));
    const from = window && { ...window, line: range?.end ?? window.line };
    const marked = new Set(unread.map(({ change }) => change));
    const next = (await unreadFrom(review, reading, from, 1)).refs.find(({ change }) => !marked.has(change));
    if (unread.length > 0) {
      const turn = await trackerOf(editor.host, review).mark(reading, partsByPath(unread));
      review.stateFor(newHistory).push({ spec: review.scope?.spec, refs: unread, turn });
    }
    closeFolds(review, [...refs, ...otherEnds]);
    if (next) await goToChange(editor, review, reading, unreadAt(reading, next));
    else if (view) await fillWindow(editor, review, view);
    if (!next) editor.notify(await nothingLeft(editor, review, reading));
    else if (!view?.isIn(window))
      editor.notify(`${counted(reading.progress.total - reading.progress.read, "line")} left.`);
  });

async function changesUnder(review: ActiveReview, reading: AnalysedDiff, window: FileWindow, range?: LineRange) {
  const { start, end } = range ?? lineRange(window.line);
  const page = openedView(review)?.pageIn(window);
  // A range in the view may span files.
  const first = Math.max(start, (page?.top.rows.length ?? 0) + 1);
  const firstRows = page?.between(first, end).flatMap(({ index }, at) => (at === 0 || index === 0 ? first + at : []));
  const refs: ChangeRef[] = [];
  for (const line of firstRows ?? [start]) {
    const here = await changeRangesIn(review, reading, { ...window, line });
    if (!here) continue;
    const distances = here.ranges.map((lines) => Math.max(0, lines.start - end, start - lines.end));
    // On the context round a change in the view, that change is meant.
    const nearest = Math.min(...distances);
    const isBeside = (step: number): boolean =>
      page
        ?.between(Math.min(start, start + step * nearest), Math.max(start, start + step * nearest))
        .every(({ row }) => isCode(row)) === true;
    const changes = here.file.changes.filter((_, at) => distances[at] === 0);
    const closest = here.file.changes.find(
      (_, at) => distances[at] === nearest && isBeside((here.ranges[at]?.start ?? 0) > start ? 1 : -1),
    );
    const isOnContext = !range && page?.at(start)?.row.kind === "context";
    for (const change of changes.length === 0 && isOnContext && closest ? [closest] : changes)
      refs.push({ file: here.file, change });
  }
  return refs;
}

/** Unmarks what is under the cursor, or else what was marked last. `fileRow` is a window with the cursor on a file's row. */
async function takeBack(
  editor: Editor,
  review: ActiveReview,
  reading: AnalysedDiff,
  under: ChangeRef[],
  fileRow: FileWindow | undefined | false,
): Promise<void> {
  const tracker = trackerOf(editor.host, review);
  const whole = fileRow ? (await changeRangesIn(review, reading, fileRow))?.file : undefined;
  const here = (whole?.changes.map((change) => ({ file: whole, change })) ?? under).filter(({ file, change }) =>
    isRead(file, change),
  );
  const last = review
    .stateFor(newHistory)
    .findLast(
      (one) =>
        one.spec === review.scope?.spec &&
        one.refs.some(({ file }) => reading.marksOf(file.diff.file.path)?.hasTurn(one.turn)),
    );
  // After the last change of a file, the cursor is left on its row, and only that change is meant.
  const isLastHere = whole && last?.refs[0]?.file.diff.file.path === whole.diff.file.path;
  const refs = here.length > 0 && !isLastHere ? here : last?.refs;
  if (!refs?.[0]) throw new Failure("usage", "Nothing here is marked as read.");
  if (refs === last?.refs) await tracker.undo(reading, [...partsByPath(refs).keys()], last.turn);
  else await tracker.unmark(reading, partsByPath(refs));
  closeFolds(review, refs);
  await goToChange(editor, review, reading, unreadAt(reading, refs[0]));
}

function isFoldedForSize(pageRow: PageRow | undefined): boolean {
  if (pageRow?.row.kind !== "file" || pageRow.row.isOpen) return false;
  const { diff, unreadLines } = pageRow.block.reading;
  return unreadLines > 0 && isHuge(diff);
}

/** What is folded only because it is huge has not been shown. */
function withoutSizeFolds(refs: ChangeRef[], page: Page): ChangeRef[] {
  const shown = new Map<AnalysedFile, Set<Part> | undefined>();
  for (const file of new Set(refs.map((ref) => ref.file))) {
    const rows = isHuge(file.diff) ? (page.block(file.diff.file.path)?.rows ?? []) : undefined;
    const folded = new Set(rows?.flatMap((row) => (row.kind === "fold" ? row.parts : [])));
    shown.set(file, rows && new Set(rows.flatMap((row) => ("part" in row && !folded.has(row.part) ? row.part : []))));
  }
  return refs.filter(({ file, change }) => change.parts.every((part) => shown.get(file)?.has(part) ?? true));
}

/** A key that was pressed just before a new version was painted must not mark that version. */
export function requireShown(reading: AnalysedDiff | undefined, block: Block | undefined): void {
  const now = block && reading?.file(block.path)?.diff;
  const shown = block?.reading.diff;
  if (now && shown && !(sameLines(now.after, shown.after) && sameLines(now.before, shown.before)))
    throw new Failure("usage", "This file has just changed; look again.");
}

/** Marking cuts a file's parts anew, so a change from before that is looked up by its place. */
function unreadAt(reading: AnalysedDiff, ref: ChangeRef): ChangeRef {
  const file = reading.file(ref.file.diff.file.path) ?? ref.file;
  const { newFrom, from } = ref.change;
  const change = file.changes.find((one) => !isRead(file, one) && one.newTo >= newFrom && one.to >= from);
  return change ? { file, change } : ref;
}

function partsByPath(refs: readonly ChangeRef[]): Map<string, Part[]> {
  const parts = new Map<string, Part[]>();
  for (const { file, change } of refs) {
    const own = parts.get(file.diff.file.path) ?? [];
    for (const part of change.parts) own.push(part);
    parts.set(file.diff.file.path, own);
  }
  return parts;
}

function closeFolds(review: ActiveReview, refs: readonly ChangeRef[]): void {
  const blocks = openedView(review)?.blocks;
  for (const [path, parts] of partsByPath(refs))
    blocks?.folds.set(path, { ...withClosed(blocks.foldsOf(path), parts), isOpen: undefined });
}
