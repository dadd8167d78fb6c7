// A quick look at two stretches of text, to spare a rewrite the comparison token by token.
import type { Edit } from "../lines/line-diff.ts";
import type { Pair } from "./segment.ts";
import type { Source } from "./syntax/source.ts";

/** With no more words on each side, comparing is as cheap as looking. */
const FEW_WORDS = 5;
const SHORT_WORDS = 24;
const MIN_SHARED_WORDS = 0.6;
const MIN_SHARED_PAIRS = 0.7;

/** A hash of each word in some ranges of lines. */
export function wordsIn(source: Source, ranges: readonly { from: number; to: number }[]): number[] {
  const words: number[] = [];
  for (const { from, to } of ranges) {
    for (let line = from; line < to; line++) {
      const text = source.text(line);
      let hash = 0;
      for (let at = 0; at <= text.length; at++) {
        const code = at < text.length ? text.charCodeAt(at) : 0;
        const isLetter = (code | 32) >= 97 ? (code | 32) <= 122 || code > 127 : code >= 48 && code <= 57;
        if (isLetter) hash = (Math.imul(hash, 31) + code) & 0x3fffffff || 1;
        else if (hash !== 0) {
          words.push(hash);
          hash = 0;
        }
      }
    }
  }
  return words;
}

/** Counts by a hash's low bits, and is all zeros between calls. A collision only makes two texts seem more alike. */
const counts = new Int32Array(1 << 16);

/** How many hashes two lists have in common, in any order. */
export function countShared(one: readonly number[], other: readonly number[]): number {
  const last = counts.length - 1;
  let shared = 0;
  for (let at = 0; at < one.length; at++) (counts[(one[at] as number) & last] as number)++;
  for (let at = 0; at < other.length; at++) {
    const slot = (other[at] as number) & last;
    if (counts[slot] === 0) continue;
    (counts[slot] as number)--;
    shared++;
  }
  for (let at = 0; at < one.length; at++) counts[(one[at] as number) & last] = 0;
  return shared;
}

/** Whether the two sides neither have most words in common, nor does the longer one hold the shorter. */
export function isRewrite({ old, fresh }: Pair, { from, to, newFrom, newTo }: Edit): boolean {
  const [olds, news] = [wordsIn(old, [{ from, to }]), wordsIn(fresh, [{ from: newFrom, to: newTo }])];
  const [least, most] = [Math.min(olds.length, news.length), Math.max(olds.length, news.length)];
  if (most <= FEW_WORDS) return false;
  const shared = countShared(olds, news);
  // A rename may take half the words of a short line.
  if (shared >= (most <= SHORT_WORDS ? 0.5 : MIN_SHARED_WORDS) * most) return false;
  if (shared < MIN_SHARED_PAIRS * least) return true;
  // A long text has most words of a short one by chance, but not in their order.
  const pairsOf = (words: number[]): number[] => words.slice(1).map((word, at) => word ^ ((words[at] as number) >> 1));
  return countShared(pairsOf(olds), pairsOf(news)) < MIN_SHARED_PAIRS * Math.max(1, least - 1);
}
