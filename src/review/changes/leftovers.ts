// Aligns again what moves have left of a file's edits.

import type { Steps } from "../../base/steps.ts";
import { align } from "./align.ts";
import { EDITED, FREE, TAKEN, type Version } from "./move-runs.ts";
import { type Segment, shownSegment } from "./segment.ts";

/**
 * Segments with a line that a move has taken are shown, apart from that line. The moved block may have drawn its
 * neighbours into a wrong alignment, so where one stretch is left on each side, those two are aligned by themselves.
 */
export function* withoutMoved(old: Version, fresh: Version, segments: readonly Segment[]): Steps<Segment[]> {
  const result: Segment[] = [];
  const isTouched = ({ from, to, newFrom, newTo }: Segment): boolean =>
    hasTaken(old, from, to) || hasTaken(fresh, newFrom, newTo);
  for (let start = 0, end = 1; start < segments.length; start = end++) {
    const first = segments[start] as Segment;
    if (start % 256 === 255) yield;
    if (!isTouched(first)) {
      result.push(first);
      continue;
    }
    const whole = shownSegment(first);
    while (result.at(-1)?.to === whole.from && !result.at(-1)?.replacements) {
      const { from, newFrom } = result.pop() as Segment;
      Object.assign(whole, { from, newFrom });
    }
    for (
      let next = segments[end];
      next?.from === whole.to && (!next.replacements || isTouched(next));
      next = segments[++end]
    )
      Object.assign(whole, { to: next.to, newTo: next.newTo });
    const left = onlyStretch(old, whole.from, whole.to);
    const right = left && onlyStretch(fresh, whole.newFrom, whole.newTo);
    if (!left || !right) {
      result.push(whole);
      continue;
    }
    const rest = { from: left.from, to: left.to, newFrom: right.from, newTo: right.to };
    const before = shownSegment({ ...whole, to: rest.from, newTo: rest.newFrom });
    const after = shownSegment({ ...whole, from: rest.to, newFrom: rest.newTo });
    for (const segment of [before, ...(yield* align({ old: old.source, fresh: fresh.source }, rest)), after])
      if (segment.from < segment.to || segment.newFrom < segment.newTo) result.push(segment);
  }
  for (const { from, to, newFrom, newTo, isRelated } of result) {
    if (!isRelated) continue;
    for (let line = from; line < to; line++) if (old.states[line] === FREE) old.states[line] = EDITED;
    for (let line = newFrom; line < newTo; line++) if (fresh.states[line] === FREE) fresh.states[line] = EDITED;
  }
  return result;
}

function hasTaken({ states }: Version, from: number, to: number): boolean {
  for (let line = from; line < to; line++) if (states[line] === TAKEN) return true;
  return false;
}

/** The lines with text that no move has taken, unless a move has taken some between them. */
function onlyStretch(version: Version, from: number, to: number): { from: number; to: number } | undefined {
  const isLeft = (line: number): boolean => version.states[line] !== TAKEN && !version.source.isSpare(line);
  let [start, end] = [from, to];
  while (start < end && !isLeft(start)) start++;
  while (start < end && !isLeft(end - 1)) end--;
  return start < end && !hasTaken(version, start, end) ? { from: start, to: end } : undefined;
}
