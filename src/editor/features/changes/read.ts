// Marking changes as read, and taking that back.

import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { type AnalysedDiff, isRead } from "../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { FileWindow } from "../../rpc/context.ts";
import { trackerOf } from "../progress/tracking.ts";
import { withClosed } from "./folds.ts";
import { fillWindow } from "./go.ts";
import { otherEndsOf } from "./other-end.ts";
import { isCode } from "./rows.ts";
import { openedView } from "./view.ts";
import { type ChangeRef, changeRangesIn, goToChange, nothingLeft, unreadFrom } from "./walk.ts";

/** What each press marked, oldest first. */
const newHistory = (): { reading: AnalysedDiff; refs: ChangeRef[] }[] => [];

export const read: Action = (editor, { bang, range, context }) =>
  inTurn(editor, async () => {
    const review = await editor.review();
    const reading = await trackerOf(editor.host, review).analysed();
    const view = openedView(review);
    // What is marked is what was under the cursor at the keypress.
    const window = context.isInFile ? context.current : undefined;
    const refs = window ? await changesUnder(review, reading, window, range) : [];
    if (bang) return takeBack(editor, review, reading, refs, view?.rowIn(window)?.row.kind === "file" && window);
    if (refs.length === 0 && !view?.isIn(window))
      throw new Failure("usage", "There is no change on this line; :FudeReviewNextChange goes to one.");
    const otherEnds = window?.changes ? otherEndsOf(reading, refs) : [];
    const unread = [...refs, ...otherEnds].filter(({ file, change }) => !isRead(file, change));
    const from = window && { ...window, line: range?.end ?? window.line };
    const marked = new Set(unread.map(({ change }) => change));
    const next = (await unreadFrom(review, reading, from, 1)).refs.find(({ change }) => !marked.has(change));
    if (unread.length > 0) review.stateFor(newHistory).push({ reading, refs: unread });
    await mark(editor, review, reading, [...refs, ...otherEnds], true);
    if (next) await goToChange(editor, review, reading, next);
    else if (view) await fillWindow(editor, review, view);
    if (!next) editor.notify(nothingLeft(review, reading));
    else if (!view?.isIn(window))
      editor.notify(`${counted(reading.progress.total - reading.progress.read, "line")} left.`);
  });

async function changesUnder(review: ActiveReview, reading: AnalysedDiff, window: FileWindow, range?: LineRange) {
  const { start, end } = range ?? lineRange(window.line);
  const page = openedView(review)?.pageIn(window);
  // A range in the view may span files.
  const firstRows = page?.between(start, end).flatMap(({ index }, at) => (at === 0 || index === 0 ? start + at : []));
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
  const isStillRead = ({ file, change }: ChangeRef): boolean =>
    isRead(reading.file(file.diff.file.path) ?? file, change);
  const whole = fileRow ? (await changeRangesIn(review, reading, fileRow))?.file : undefined;
  const here = (whole?.changes.map((change) => ({ file: whole, change })) ?? under).filter(isStillRead);
  const last = review.stateFor(newHistory).findLast((one) => one.reading === reading && one.refs.some(isStillRead));
  // After the last change of a file, the cursor is left on its row, and only that change is meant.
  const isLastHere = whole && last?.refs[0]?.file.diff === whole.diff;
  const refs = here.length > 0 && !isLastHere ? here : last?.refs;
  if (!refs?.[0]) throw new Failure("usage", "Nothing here is marked as read.");
  await mark(editor, review, reading, refs, false);
  await goToChange(editor, review, reading, refs[0]);
}

async function mark(editor: Editor, review: ActiveReview, reading: AnalysedDiff, refs: ChangeRef[], isMarked: boolean) {
  const tracker = trackerOf(editor.host, review);
  for (const file of new Set(refs.map((ref) => ref.file.diff.file))) {
    const parts = refs.flatMap((ref) => (ref.file.diff.file === file ? ref.change.parts : []));
    await tracker.setRead(reading, file, parts, isMarked);
    const blocks = openedView(review)?.blocks;
    blocks?.folds.set(file.path, { ...withClosed(blocks.foldsOf(file.path), parts), isOpen: undefined });
  }
}
