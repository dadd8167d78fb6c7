// Which line of a version that was read is which line now.
import { otherSide, type Side } from "../lines/anchor.ts";
import { diffLines, type Edit } from "../lines/line-diff.ts";
import { mapLines, weight } from "../lines/line-map.ts";
import { type CurrentDiff, type Lines, rangeOn, sameLines, type Texts } from "./version.ts";

/** For each line of one text, its index in another, or `NONE`. */
export type Matching = Int32Array;
export const NONE = -1;

type Pin = [then: number, now: number];

/** Matches the lines that some edits leave alone, from one side of them to the other. */
export function unchanged(edits: readonly Edit[], length: number, side: Side = "LEFT"): Matching {
  const matching = new Int32Array(length).fill(NONE);
  let [at, other] = [0, 0];
  for (const edit of edits) {
    const [from, to] = rangeOn(edit, side);
    while (at < from) matching[at++] = other++;
    at = to;
    other = rangeOn(edit, otherSide(side))[1];
  }
  while (at < length) matching[at++] = other++;
  return matching;
}

export function matchLines(from: Lines, to: Lines): Matching {
  return unchanged(sameLines(from, to) ? [] : mapLines(from, to).edits, from.length);
}

/**
 * Matches one side of an earlier diff to the same side now. A plain diff would keep a long check that moved, and say
 * that the one line of payment moved past it. So a line that neither diff changes is never allowed to move.
 */
export function matchInPlace(then: Texts, now: CurrentDiff, side: Side): Matching {
  const [from, to] = [then[side], now.texts[side]];
  let matching = matchLines(from, to);
  if (sameLines(from, to)) return matching;
  const fixed = unchangedInBoth(then, now, side);
  const hasMoved = (): Pin[] => {
    const matched = new Set(matching);
    // A new brace or blank line is often taken for an old one. The old one then shows as new, which is as good.
    return fixed.filter(([at, found]) => matching[at] === NONE || (!matched.has(found) && weight(from[at]) > 0));
  };
  // Pinning only what moved keeps the diff's own choice among equal lines, wherever that is harmless.
  const moved = hasMoved();
  if (moved.length > 0) matching = matchBetween(from, to, moved);
  return moved.length > 0 && hasMoved().length > 0 ? matchBetween(from, to, fixed) : matching;
}

/** The lines that neither diff changes, in order. */
function unchangedInBoth(then: Texts, now: CurrentDiff, side: Side): Pin[] {
  const other = otherSide(side);
  const across = unchanged(mapLines(then.LEFT, then.RIGHT).edits, then[side].length, side);
  const along = matchLines(then[other], now.texts[other]);
  const back = unchanged(now.edits, now.texts[other].length, other);
  const [uniqueThen, uniqueNow] = [uniqueLines(then[other]), uniqueLines(now.texts[other])];
  const pins: Pin[] = [];
  for (const [at, line] of across.entries()) {
    const text = then[other][line];
    // The other sides may be far apart. A line that each has once is still the same line.
    const same = text !== undefined && uniqueThen.get(text) !== NONE ? uniqueNow.get(text) : undefined;
    const found = back[same === undefined || same === NONE ? (along[line] ?? NONE) : same] ?? NONE;
    if (found > (pins.at(-1)?.[1] ?? NONE)) pins.push([at, found]);
  }
  return pins;
}

/** Each line's index, or `NONE` for a text that is there more than once. */
function uniqueLines(lines: Lines): Map<string, number> {
  const indexes = new Map<string, number>();
  for (const [at, text] of lines.entries()) indexes.set(text, indexes.has(text) ? NONE : at);
  return indexes;
}

function matchBetween(from: Lines, to: Lines, pins: readonly Pin[]): Matching {
  const matching = new Int32Array(from.length).fill(NONE);
  let [start, newStart] = [0, 0];
  for (const [end, newEnd] of [...pins, [from.length, to.length] as Pin]) {
    if (start < end && newStart < newEnd) {
      const inside = unchanged(diffLines(from.slice(start, end), to.slice(newStart, newEnd)), end - start);
      for (const [at, found] of inside.entries()) if (found !== NONE) matching[start + at] = newStart + found;
    }
    if (end < from.length) matching[end] = newEnd;
    start = end + 1;
    newStart = newEnd + 1;
  }
  return matching;
}
