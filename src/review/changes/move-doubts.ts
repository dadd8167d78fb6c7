// The lines of a move that are shown although they are the same at both ends.

import type { Steps } from "../../base/steps.ts";
import { showSwaps } from "./align.ts";
import type { Move } from "./move.ts";
import { STAYS } from "./move-runs.ts";
import { type Segment, shownSegment, weightOf } from "./segment.ts";
import { indentOf, shifted } from "./syntax/source.ts";

export function showDoubtful(move: Move): void {
  showSwaps(move.segments);
  showLinesLeftAlone(move);
  showOpenLiterals(move);
  showOtherShifts(move);
}

/** A single line next to one that was dropped may have changed places with it, if the line diff took that for another. */
function showLinesLeftAlone({ old, segments }: Move): void {
  const isDropped = (other?: Segment): boolean =>
    other !== undefined && !other.replacements && other.newFrom === other.newTo;
  const alone = segments.filter(({ from, to }, at) => {
    const [above, below] = [segments[at - 1], segments[at + 1]];
    const isAlone = (isDropped(above) && !below?.replacements) || (isDropped(below) && !above?.replacements);
    return isAlone && weightOf(old.source, from, to, 1) > 0;
  });
  for (const segment of alone) segment.replacements = undefined;
}

/** The row names one shift for all lines, also for those inside brackets or strings. */
function showOtherShifts({ old, fresh, shift, segments }: Move): void {
  if (!old.source.language.spacing.keepsIndent) return;
  for (const segment of segments) {
    if (segment.respaced === "more" || old.source.length(segment.from) === 0) continue;
    const [was, is] = [indentOf(old.source.text(segment.from)), indentOf(fresh.source.text(segment.newFrom))];
    if (shifted(was, shift) !== is) segment.replacements = undefined;
  }
}

/** A block that opens a comment or a string and does not close it changes the lines that it passes. */
function showOpenLiterals({ old: { source }, segments }: Move): void {
  const isInside = (line: number): boolean => {
    const { region, parent } = source.frameAt(line);
    return parent !== undefined && (region.kind === "string" || region.kind === "comment");
  };
  const [startsInside, endsInside] = [isInside(segments[0]?.from ?? 0), isInside(segments.at(-1)?.to ?? 0)];
  if (startsInside === endsInside) return;
  for (const segment of startsInside ? segments : segments.toReversed()) {
    if (!isInside(startsInside ? segment.from : segment.to)) break;
    segment.replacements = undefined;
  }
}

/**
 * A line may have moved although the line diff calls one of its ends unchanged. It is folded only against an equal line
 * in the opposite position, so that the folds hold exactly as many deleted as added lines of each text.
 */
export function* showUnbalanced(moves: readonly Move[]): Steps<void> {
  const waiting = new Map<string, { isDeleted: boolean; segments: Segment[] }>();
  for (const { old, fresh, segments } of moves) {
    for (const segment of segments) {
      const { from, to, newFrom, newTo } = segment;
      if (from === to || newFrom === newTo || !segment.replacements || old.source.isSpare(from)) continue;
      const isDeleted = old.states[from] !== STAYS;
      if (isDeleted && (fresh.states[newFrom] !== STAYS || fresh.source.isSpare(newFrom))) continue;
      const text = old.source.text(from).replace(/[ \t]+/g, "");
      const others = waiting.get(text);
      if (!others?.segments.length) waiting.set(text, { isDeleted, segments: [segment] });
      else if (others.isDeleted === isDeleted) others.segments.push(segment);
      else others.segments.pop();
    }
    yield;
  }
  for (const { segments } of waiting.values())
    for (const segment of segments) Object.assign(segment, shownSegment(segment));
}
