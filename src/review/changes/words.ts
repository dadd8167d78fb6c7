import { runToEnd } from "../../base/steps.ts";
import { matchSequences } from "../lines/sequence-diff.ts";
import { pairEditedLines } from "../lines/similarity.ts";

/** `[start, end)` in UTF-16 units. */
export type WordRange = readonly [start: number, end: number];

/** For each line of each side, the ranges that should stand out. */
export interface ChangedWords {
  before: WordRange[][];
  after: WordRange[][];
}

const WORD = /[\p{L}\p{N}\p{M}_]+|\s+|./gsu;
const MAX_LINE_LENGTH = 1000;
/** The lines of a longer edit are paired by position, since comparing each with each would take too long. */
const MAX_COMPARED_PAIRS = 2500;
const MAX_PAIRED_LINES = 400;
const MAX_COST = 48;
/** With less of their text in common, two lines are unrelated and marks would only be clutter. */
const MIN_SHARED = 0.4;

/** The words that differ between the deleted and the added lines of one edit. */
export function changedWords(before: readonly string[], after: readonly string[]): ChangedWords {
  const words: ChangedWords = { before: before.map(() => []), after: after.map(() => []) };
  for (const [at, newAt] of pairLines(before, after)) {
    const ranges = compareLines(before[at] ?? "", after[newAt] ?? "");
    if (ranges) [words.before[at], words.after[newAt]] = ranges;
  }
  return words;
}

function pairLines(before: readonly string[], after: readonly string[]): Iterable<readonly [number, number]> {
  const shorter = Math.min(before.length, after.length);
  if (before.length * after.length > MAX_COMPARED_PAIRS || before.length * after.length <= 1)
    return Array.from({ length: Math.min(shorter, MAX_PAIRED_LINES) }, (_, at) => [at, at] as const);
  return pairEditedLines(before, after, { from: 0, to: before.length, newFrom: 0, newTo: after.length });
}

function compareLines(old: string, fresh: string): [WordRange[], WordRange[]] | undefined {
  if (old.length > MAX_LINE_LENGTH || fresh.length > MAX_LINE_LENGTH) return differingMiddles(old, fresh);
  const [olds, news] = [old.match(WORD) ?? [], fresh.match(WORD) ?? []];
  const { deleted, added } = runToEnd(matchSequences<string>(olds, news, MAX_COST));
  const shared = olds.reduce((sum, word, at) => sum + (deleted[at] ? 0 : word.trim().length), 0);
  const shorter = Math.min(...[olds, news].map((all) => all.reduce((sum, word) => sum + word.trim().length, 0)));
  if (shared < MIN_SHARED * shorter || (shorter === 0 && old.trim() !== fresh.trim())) return undefined;
  return [rangesOf(olds, deleted), rangesOf(news, added)];
}

/** Changed words with only a space between them make one range. */
function rangesOf(words: readonly string[], isChanged: Uint8Array): WordRange[] {
  const ranges: [number, number][] = [];
  let start = 0;
  for (const [at, word] of words.entries()) {
    const last = ranges.at(-1);
    const isJoined = isChanged[at - 1] || (isChanged[at - 2] && words[at - 1] === " ");
    if (isChanged[at] && last && isJoined) last[1] = start + word.length;
    else if (isChanged[at]) ranges.push([start, start + word.length]);
    start += word.length;
  }
  return ranges;
}

/** For very long lines: all that lies between their common start and their common end. */
function differingMiddles(old: string, fresh: string): [WordRange[], WordRange[]] | undefined {
  const shorter = Math.min(old.length, fresh.length);
  let [start, tail] = [0, 0];
  while (start < shorter && old[start] === fresh[start]) start++;
  while (start + tail < shorter && old[old.length - tail - 1] === fresh[fresh.length - tail - 1]) tail++;
  if (start + tail < MIN_SHARED * shorter) return undefined;
  // A range must not split a surrogate pair.
  if (/[\ud800-\udbff]/.test(old.charAt(start - 1))) start--;
  if (/[\udc00-\udfff]/.test(old.charAt(old.length - tail))) tail--;
  const middle = ({ length }: string): WordRange[] => (length - tail > start ? [[start, length - tail]] : []);
  return [middle(old), middle(fresh)];
}
