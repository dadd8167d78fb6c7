// Cuts two ranges of lines into segments, whatever their spacing and line breaks.

import type { Steps } from "../../base/steps.ts";
import type { Edit } from "../lines/line-diff.ts";
import { editsOf, matchSequences } from "../lines/sequence-diff.ts";
import { cutAtLines } from "./cuts.ts";
import { isRewrite } from "./likeness.ts";
import { compareTokens } from "./replacements.ts";
import { type LinePair, type Pair, type Segment, sameSegment, shownSegment } from "./segment.ts";
import type { Token } from "./syntax/language.ts";
import { haveSameCharacters, indentOf, type Source } from "./syntax/source.ts";
import { Tokenizer, tokensOf } from "./syntax/tokens.ts";

const MAX_LINE_COST = 128;
const MAX_TOKEN_COST = 64;
const MAX_THOROUGH_COST = 256;
/** Equal lines with fewer characters than this, such as `});`, may match by chance. */
const MIN_ANCHOR_LENGTH = 12;
/** A longer stretch with no line in common is shown as it is. */
const MAX_TOKENIZED_LINES = 3000;
const MAX_TOKENS = 50_000;
const MAX_PASSED_LINES = 3;
const LINES_A_STEP = 16;
const CHARACTERS_A_STEP = 16_000;
const TOKENS_A_STEP = 256;

/** Segments that partition `range`, in order. */
export function* align(pair: Pair, range: Edit): Steps<Segment[]> {
  const segments: Segment[] = [];
  let { from, newFrom } = range;
  const isShort = range.to - from <= 1 && range.newTo - newFrom <= 1;
  const hasAnchors = !isShort && from < range.to && newFrom < range.newTo;
  for (const { line, newLine } of hasAnchors ? yield* anchorsIn(pair, range) : []) {
    if (line > from || newLine > newFrom) yield* alignGap(pair, { from, to: line, newFrom, newTo: newLine }, segments);
    segments.push(compareLines(pair, line, newLine));
    from = line + 1;
    newFrom = newLine + 1;
    if (segments.length % LINES_A_STEP === 0) yield;
  }
  if (from < range.to || newFrom < range.newTo) yield* alignGap(pair, { ...range, from, newFrom }, segments);
  return segments;
}

function* linesWithMeaning(source: Source, from: number, to: number): Steps<{ lines: number[]; keys: number[] }> {
  const lines: number[] = [];
  const keys: number[] = [];
  let characters = 0;
  for (let line = from; line < to; line++) {
    characters += source.text(line).length + 1;
    if (characters > CHARACTERS_A_STEP) {
      characters = 0;
      yield;
    }
    if (source.isSpare(line)) continue;
    lines.push(line);
    keys.push(source.key(line));
  }
  return { lines, keys };
}

/** Pairs of lines that are equal but for their spaces. */
function* anchorsIn({ old, fresh }: Pair, range: Edit): Steps<LinePair[]> {
  const { lines: olds, keys: oldKeys } = yield* linesWithMeaning(old, range.from, range.to);
  const { lines: news, keys: newKeys } = yield* linesWithMeaning(fresh, range.newFrom, range.newTo);
  const edits = editsOf(yield* matchSequences(oldKeys, newKeys, MAX_LINE_COST));
  const anchors: LinePair[] = [];
  let at = 0;
  let newAt = 0;
  for (const edit of [...edits, { from: olds.length, to: 0, newTo: 0 }]) {
    let length = edits.length === 0 ? MIN_ANCHOR_LENGTH : 0;
    for (let index = at; index < edit.from && length < MIN_ANCHOR_LENGTH; index++)
      length += old.length(olds[index] as number);
    // Among very many lines, two keys may be equal by chance.
    const isChance =
      edit.from === at + 1 && !haveSameCharacters(old.text(olds[at] as number), fresh.text(news[newAt] as number));
    if (length >= MIN_ANCHOR_LENGTH && !isChance)
      while (at < edit.from) anchors.push({ line: olds[at++] as number, newLine: news[newAt++] as number });
    at = edit.to;
    newAt = edit.newTo;
  }
  return anchors;
}

/** The segment of two single lines. */
export function compareLines(pair: Pair, line: number, newLine: number): Segment {
  const { old, fresh, shift } = pair;
  const lines = { from: line, to: line + 1, newFrom: newLine, newTo: newLine + 1 };
  const alike = compareAlike(pair, lines);
  if (alike) return alike;
  const olds = tokensOf(old, line, line + 1, shift);
  const news = tokensOf(fresh, newLine, newLine + 1);
  const segment = compareInPlace(pair, lines, olds, news) ?? shownSegment(lines);
  segment.hasSameTokens = old.key(line) === fresh.key(newLine);
  segment.isRelated ||= segment.hasSameTokens;
  return segment;
}

/** The same text in the same kind of place has the same tokens, so most lines need not be split. */
function compareAlike({ old, fresh, shift }: Pair, lines: Edit): Segment | undefined {
  const { from, newFrom } = lines;
  const oldText = old.text(from);
  const newText = fresh.text(newFrom);
  const isSame = oldText === newText;
  const isAlike =
    (isSame || (withoutIndent(oldText) || undefined) === withoutIndent(newText)) &&
    old.language.spacing === fresh.language.spacing &&
    old.frameAt(from).region === fresh.frameAt(newFrom).region &&
    old.frameAt(from + 1).region === fresh.frameAt(newFrom + 1).region &&
    old.isSpare(from) === fresh.isSpare(newFrom);
  if (!isAlike) return undefined;
  const segment = sameSegment(lines, isSame ? "nothing" : "indentation");
  if (old.indentMeaning(from, shift) !== fresh.indentMeaning(newFrom)) segment.replacements = undefined;
  return segment;
}

function withoutIndent(text: string): string {
  return text.slice(indentOf(text).length);
}

/** Compares token by token, if there are as many on each side and most are the same. */
function compareInPlace(pair: Pair, lines: Edit, olds: Token[], news: Token[]): Segment | undefined {
  if (olds.length !== news.length) return undefined;
  const differs = new Uint8Array(olds.length);
  let count = 0;
  for (let at = 0; at < olds.length; at++) {
    if (olds[at]?.key === news[at]?.key) continue;
    // Two in a row may be a shift, which the diff explains better.
    if (differs[at - 1]) return undefined;
    differs[at] = 1;
    count++;
  }
  if (2 * count > olds.length + 1) return undefined;
  const all = { from: 0, to: olds.length, newFrom: 0, newTo: news.length };
  return compareTokens({ pair, olds, news, deleted: differs, added: differs }, lines, all);
}

/** As `align`, but by tokens alone. That is slower, but is not misled by equal lines that do not belong together. */
export function* alignTokens(pair: Pair, range: Edit): Steps<Segment[]> {
  const segments: Segment[] = [];
  yield* alignGap(pair, range, segments, MAX_THOROUGH_COST);
  return segments;
}

/** Adds the segments of a stretch that has no anchor. */
function* alignGap(pair: Pair, range: Edit, segments: Segment[], maxCost = MAX_TOKEN_COST): Steps<void> {
  const { old, fresh, shift } = pair;
  const gap = { ...range };
  const isTooLong = (): boolean => Math.max(gap.to - gap.from, gap.newTo - gap.newFrom) > MAX_TOKENIZED_LINES;
  while (
    gap.from < gap.to &&
    gap.newFrom < gap.newTo &&
    (gap.to - gap.from === gap.newTo - gap.newFrom || isTooLong())
  ) {
    const lines = { from: gap.from, to: gap.from + 1, newFrom: gap.newFrom, newTo: gap.newFrom + 1 };
    const segment =
      compareAlike(pair, lines) ??
      compareInPlace(
        pair,
        lines,
        tokensOf(old, lines.from, lines.to, shift),
        tokensOf(fresh, lines.newFrom, lines.newTo),
      );
    if (!segment) break;
    segments.push(segment);
    gap.from++;
    gap.newFrom++;
    if (gap.from % 4 === 0 || old.text(lines.from).length > TOKENS_A_STEP) yield;
  }
  if (gap.from === gap.to && gap.newFrom === gap.newTo) return;
  const hasText = (source: Source, from: number, to: number): boolean => {
    for (let line = from; line < to; line++) if (!source.isSpare(line)) return true;
    return false;
  };
  const hasOld = hasText(old, gap.from, gap.to);
  const hasNew = hasText(fresh, gap.newFrom, gap.newTo);
  if (!hasOld && !hasNew) return void segments.push(sameSegment(gap, "more"));
  const isWorthIt = hasOld && hasNew && !isTooLong() && !isRewrite(pair, gap);
  const olds = isWorthIt && (yield* tokenize(new Tokenizer(old, shift), gap.from, gap.to));
  const news = olds && (yield* tokenize(new Tokenizer(fresh), gap.newFrom, gap.newTo));
  if (!olds || !news) return void segments.push(shownSegment(gap));
  const keysOf = (tokens: Token[]): string[] => tokens.map(({ key }) => key);
  const { deleted, added } = yield* matchSequences(keysOf(olds), keysOf(news), maxCost);
  yield* cutAtLines({ pair, olds, news, deleted, added }, gap, segments);
}

function* tokenize(tokenizer: Tokenizer, from: number, to: number): Steps<Token[] | undefined> {
  for (let line = from; line < to; line++) {
    const steps = Math.floor(tokenizer.tokens.length / TOKENS_A_STEP);
    tokenizer.addLine(line);
    if (tokenizer.tokens.length > MAX_TOKENS) return undefined;
    if (tokenizer.tokens.length >= (steps + 1) * TOKENS_A_STEP) yield;
  }
  return tokenizer.tokens;
}

/**
 * Shows the few lines that another one may have passed, or else the reader could not see that they changed places. A
 * line such as `end` can turn up on the other side as part of an edited line.
 */
export function showSwaps(segments: readonly Segment[]): void {
  // It may have a blank line beside it on both sides.
  const isLone = ({ from, to, newFrom, newTo, isRelated }: Segment): boolean =>
    !isRelated && Math.abs(to - from - (newTo - newFrom)) === 1 && Math.min(to - from, newTo - newFrom) <= 1;
  const growth = ({ from, to, newFrom, newTo }: Segment): number =>
    from === to || newFrom === newTo ? Math.sign(newTo - newFrom - to + from) : 0;
  let last = -1;
  for (let at = 0; at < segments.length; at++) {
    const below = segments[at] as Segment;
    if (below.replacements) continue;
    const above = segments[last];
    const passed = above && below.from - above.to <= MAX_PASSED_LINES ? segments.slice(last + 1, at) : [];
    if (above && (isLone(above) || isLone(below) || growth(above) * growth(below) < 0))
      for (const segment of passed) segment.replacements = undefined;
    last = at;
  }
}
