// Marking changes as read, and taking that back.
import { Failure } from "../../../base/failure.ts";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import { type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { isRead, type Reading } from "../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Action, Editor } from "../../core/editor.ts";
import type { FileWindow } from "../../rpc/context.ts";
import { readingsOf } from "../progress/tracking.ts";
import { withClosed } from "./folds.ts";
import { fillWindow } from "./go.ts";
import { otherEndsOf } from "./other-end.ts";
import { isCode } from "./rows.ts";
import { goToStop, nothingLeft, type Stop, stopsFrom, whereaboutsIn } from "./walk.ts";

/** What each press marked, oldest first. */
const newHistory = (): { reading: Reading; stops: Stop[] }[] => [];

export const read: Action = (editor, { bang, range, context }) =>
  inTurn(editor, async () => {
    const review = await editor.review();
    const reading = await readingsOf(editor.host, review).analysed();
    // What is marked is what was under the cursor at the keypress.
    const window = context.isInFile ? context.current : undefined;
    const stops = window ? await stopsUnder(review, reading, window, range) : [];
    if (bang)
      return takeBack(editor, review, reading, stops, review.view?.spotIn(window)?.row.kind === "file" && window);
    if (stops.length === 0 && !review.view?.isIn(window))
      throw new Failure("usage", "There is no change on this line; :FudeReviewNextChange goes to one.");
    const otherEnds = window?.changes ? otherEndsOf(reading, stops) : [];
    const unread = [...stops, ...otherEnds].filter(({ file, change }) => !isRead(file, change));
    const from = window && { ...window, line: range?.end ?? window.line };
    const marked = new Set(unread.map(({ change }) => change));
    const next = (await stopsFrom(review, reading, from, 1)).stops.find(({ change }) => !marked.has(change));
    if (unread.length > 0) review.stateFor(newHistory).push({ reading, stops: unread });
    await mark(editor, review, reading, [...stops, ...otherEnds], true);
    if (next) await goToStop(editor, review, reading, next);
    else if (review.view) await fillWindow(editor, review, review.view);
    if (!next) editor.notify(nothingLeft(review, reading));
    else if (!review.view?.isIn(window))
      editor.notify(`${counted(reading.progress.total - reading.progress.read, "line")} left.`);
  });

async function stopsUnder(review: ActiveReview, reading: Reading, window: FileWindow, range?: LineRange) {
  const { start, end } = range ?? lineRange(window.line);
  const page = review.view?.pageIn(window);
  // A range in the view may span files.
  const firstRows = page?.between(start, end).flatMap(({ index }, at) => (at === 0 || index === 0 ? start + at : []));
  const stops: Stop[] = [];
  for (const line of firstRows ?? [start]) {
    const here = await whereaboutsIn(review, reading, { ...window, line });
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
      stops.push({ file: here.file, change });
  }
  return stops;
}

/** Unmarks what is under the cursor, or else what was marked last. `fileRow` is a window with the cursor on a file's row. */
async function takeBack(
  editor: Editor,
  review: ActiveReview,
  reading: Reading,
  under: Stop[],
  fileRow: FileWindow | undefined | false,
): Promise<void> {
  const isStillRead = ({ file, change }: Stop): boolean => isRead(reading.file(file.diff.file.path) ?? file, change);
  const whole = fileRow ? (await whereaboutsIn(review, reading, fileRow))?.file : undefined;
  const here = (whole?.changes.map((change) => ({ file: whole, change })) ?? under).filter(isStillRead);
  const last = review.stateFor(newHistory).findLast((one) => one.reading === reading && one.stops.some(isStillRead));
  // After the last change of a file, the cursor is left on its row, and only that change is meant.
  const isLastHere = whole && last?.stops[0]?.file.diff === whole.diff;
  const stops = here.length > 0 && !isLastHere ? here : last?.stops;
  if (!stops?.[0]) throw new Failure("usage", "Nothing here is marked as read.");
  await mark(editor, review, reading, stops, false);
  await goToStop(editor, review, reading, stops[0]);
}

/** A file is viewed once all its changes in the whole review are read, and no longer if one is not. */
async function mark(editor: Editor, review: ActiveReview, reading: Reading, stops: Stop[], isMarked: boolean) {
  const whole = await readingsOf(editor.host, review).whole();
  for (const file of new Set(stops.map((stop) => stop.file.diff.file))) {
    const parts = stops.flatMap((stop) => (stop.file.diff.file === file ? stop.change.parts : []));
    reading.setRead(file.path, isMarked, parts);
    const blocks = review.view?.blocks;
    blocks?.folds.set(file.path, { ...withClosed(blocks.foldsOf(file.path), parts), isOpen: undefined });

    const path = reading.comparison.pathOf(file);
    const inPr = whole.file(path);
    const viewed = inPr !== undefined && inPr.total > 0 && inPr.left === 0;
    if (!inPr || viewed !== isMarked || viewed === review.state.viewed.includes(path)) continue;
    whole.noteViewed(inPr.diff.file, viewed);
    review.session.write({ kind: "viewed", path, viewed });
  }
}
