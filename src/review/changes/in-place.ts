// Compares the two versions of one file where they stand, before any move is looked for.

import type { Steps } from "../../base/steps.ts";
import { type Edit, firstIndex } from "../lines/line-diff.ts";
import { align, alignTokens, showSwaps } from "./align.ts";
import { countLines } from "./file-diff.ts";
import { countShared, wordsIn } from "./likeness.ts";
import { findSpared } from "./repeats.ts";
import type { Pair, Segment } from "./segment.ts";

const MAX_CHANCE_LINES = 3;
const MAX_CHANCE_LENGTH = 24;
/** A file with this many respaced lines was reformatted, and what is left of it may only be misaligned. */
const MIN_RESPACED = 6;
const MIN_DRIFT = 3;
const MAX_GROWTH = 0.5;
const MIN_MISALIGNED_SHARE = 0.7;

/**
 * Segments that cover all of a file's edits. The line diff matches lines such as `}` by chance, above all in a block
 * that was indented, so edits with little between them are aligned together with those lines.
 */
export function* alignEdits(pair: Pair, edits: readonly Edit[]): Steps<Segment[]> {
  const isByChance = (from: number, to: number): boolean => {
    let length = 0;
    for (let line = from; line < to && length <= MAX_CHANCE_LENGTH; line++) length += pair.old.length(line);
    return to - from <= MAX_CHANCE_LINES || length <= MAX_CHANCE_LENGTH;
  };
  const segments: Segment[] = [];
  let first: Edit | undefined;
  for (let index = 0; index < edits.length; index++) {
    const edit = edits[index] as Edit;
    first ??= edit;
    const next = edits[index + 1];
    if (next && isByChance(edit.to, next.from)) continue;
    const aligned = yield* align(pair, { from: first.from, to: edit.to, newFrom: first.newFrom, newTo: edit.newTo });
    showSwaps(aligned);
    for (const segment of aligned) segments.push(segment);
    first = undefined;
    yield;
  }
  const best = yield* realigned(pair, edits, segments);
  showIndentedStatements(pair, best);
  return best;
}

/**
 * In repetitive code that was reformatted, the line diff may match one test with the next. That leaves lines over in
 * one place and short in another. The stretch between them is aligned again, and the better result is kept.
 */
function* realigned(pair: Pair, edits: readonly Edit[], segments: Segment[]): Steps<Segment[]> {
  const shown = segments.filter(({ replacements }) => !replacements);
  const drifts = shown.map(({ from, to, newFrom, newTo }) => newTo - newFrom - (to - from));
  const hasDrifted = drifts.some((drift) => drift >= MIN_DRIFT) && drifts.some((drift) => drift < 0);
  const hasDriftedBack = drifts.some((drift) => drift <= -MIN_DRIFT) && drifts.some((drift) => drift > 0);
  const respaced = segments.filter((one) => (one.replacements || one.hasSameTokens) && one.respaced !== "nothing");
  const [first, last] = [segments[0], segments.at(-1)];
  if (!first || !last || !(hasDrifted || hasDriftedBack) || respaced.length < MIN_RESPACED) return segments;
  // What was only misaligned has its words on both sides.
  const growth = drifts.reduce((sum, drift) => sum + drift, 0);
  if (Math.abs(growth) > MAX_GROWTH * countLines(shown)) return segments;
  const olds = wordsIn(pair.old, shown);
  const news = wordsIn(
    pair.fresh,
    shown.map(({ newFrom, newTo }) => ({ from: newFrom, to: newTo })),
  );
  if (countShared(olds, news) < MIN_MISALIGNED_SHARE * Math.max(olds.length, news.length)) return segments;
  const other = yield* alignTokens(pair, { from: first.from, to: last.to, newFrom: first.newFrom, newTo: last.newTo });
  showSwaps(other);
  const costs: number[] = [];
  for (const all of [segments, other]) {
    yield* showCrossings(pair, edits, all);
    // Lines whose indentation is to be read cost less if they are seen to have stayed, or they would pass for moved.
    const toRead = all.filter(({ replacements }) => !replacements);
    costs.push(countLines(toRead) + countLines(toRead.filter(({ hasSameTokens }) => !hasSameTokens)));
  }
  return (costs[1] ?? 0) < (costs[0] ?? 0) ? other : segments;
}

/** Where a statement's new indentation is shown, so are its further lines, or it would be shown in pieces. */
function showIndentedStatements({ old }: Pair, segments: readonly Segment[]): void {
  if (!old.language.spacing.keepsIndent) return;
  let isAfterIndented = false;
  for (const segment of segments) {
    if (isAfterIndented && segment.respaced === "indentation") segment.replacements = undefined;
    isAfterIndented = !segment.replacements && segment.respaced === "indentation";
  }
}

/**
 * The line diff may call a line unchanged whose two versions lie in different segments. The segments from one to the
 * other then make sense only together, so if one of them is shown, all are.
 */
export function* showCrossings(pair: Pair, edits: readonly Edit[], segments: readonly Segment[]): Steps<void> {
  const groups: [first: number, last: number][] = [];
  for (let index = 0; index < edits.length; index++) {
    const edit = edits[index] as Edit;
    for (let line = edit.to; line < (edits[index + 1]?.from ?? 0); line++) {
      const newLine = line - edit.to + edit.newTo;
      const one = firstIndex(segments, ({ to }) => to > line);
      if ((segments[one]?.from ?? line + 1) > line) break;
      const other = firstIndex(segments, ({ newTo }) => newTo > newLine);
      // A blank line has nothing to lose, but the segments that pass it have changed places with it.
      const isBlank = pair.old.isSpare(line) && pair.fresh.isSpare(newLine);
      if (Math.abs(one - other) <= Number(isBlank)) continue;
      const group = groups.at(-1);
      if (group && Math.min(one, other) <= group[1]) group[1] = Math.max(one, other);
      else groups.push([Math.min(one, other), Math.max(one, other)]);
    }
    if (index % 64 === 63) yield;
  }
  for (const [first, last] of groups) {
    const group = segments.slice(first, last + 1);
    const isWhole = group.every(({ replacements }) => replacements) && (yield* findSpared(pair.old, group)).size === 0;
    if (!isWhole) for (const segment of group) segment.replacements = undefined;
  }
}
