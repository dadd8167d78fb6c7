// Finds blocks that were deleted in one place and added in another, with the edits made to them on the way.

import type { Steps } from "../../base/steps.ts";
import type { Edit } from "../lines/line-diff.ts";
import { align, compareLines } from "./align.ts";
import { isRewrite } from "./likeness.ts";
import { type Move, pairOf } from "./move.ts";
import { showDoubtful } from "./move-doubts.ts";
import { FREE, findRuns, MIN_LINES, type Run, STAYS, stepFrom, TAKEN, type Version } from "./move-runs.ts";
import { type LinePair, SAME_MEANING, type Segment, shownSegment, weightOf } from "./segment.ts";
import type { Shift, Source } from "./syntax/source.ts";

const MIN_WEIGHT = 30;
/** What a shorter run needs before the lines round it are compared. */
const MIN_SEED_WEIGHT = 16;
/** How many lines are compared at a time past the end of a run, and how many may lie between two runs of one block. */
const LINES_AHEAD = 12;
const LINES_ROUND = 4;
const MAX_LINES_BETWEEN = 60;
const MAX_UNRELATED_LINES = 6;
const MAX_SHIFT_SAMPLES = 50;

export function* findMoves(olds: readonly Version[], news: readonly Version[]): Steps<Move[]> {
  const moves = new Set<Move>();
  const short: Run[] = [];
  for (const run of yield* findRuns(olds, news)) {
    for (const piece of untakenPieces(run)) {
      const move = piece.size >= MIN_LINES ? yield* moveOf(piece) : undefined;
      if (move && isBlock(move, ({ replacements }) => replacements === SAME_MEANING))
        moves.add(take(move, move.segments));
      else short.push(piece);
    }
    yield;
  }

  const starts = new Map<string, Move>([...moves].map((move) => [`${move.segments[0]?.from}:${move.old.path}`, move]));
  for (const move of moves) {
    for (let next = yield* bridge(move, starts); next; next = yield* bridge(move, starts)) moves.delete(next);
    yield;
  }
  for (const move of moves) yield* grow(move);

  // A block with many edits has no long run. It is a move if enough turns up round a short one.
  const tried = new Set<string>();
  for (const run of short) {
    yield;
    const { line = 0, newLine = 0 } = run.pairs.find((pair) => isFree(run, pair)) ?? {};
    const area = `${Math.floor(newLine / LINES_AHEAD)}:${run.fresh.path}`;
    const [piece] = untakenPieces(run);
    const weight = weightOf(run.old.source, line, line + run.size, MIN_SEED_WEIGHT);
    if (!piece || weight < MIN_SEED_WEIGHT || tried.has(area)) continue;
    if (isRewrite(pairOf(piece), freeRound(piece))) continue;
    const move = yield* moveOf(piece);
    yield* grow(take(move, move.segments));
    const alike = move.segments.filter(({ replacements }) => replacements);
    if (
      alike.length > Math.max(MIN_LINES, 0.6 * move.segments.length) &&
      isBlock(move, ({ replacements }) => !!replacements)
    )
      moves.add(move);
    else {
      tried.add(area);
      for (const segment of move.segments) setStates(move, segment, TAKEN, FREE);
    }
  }
  for (const move of moves) {
    showDoubtful(move);
    yield;
  }
  return [...moves];
}

function isFree({ old, fresh }: Run, { line, newLine }: LinePair): boolean {
  return old.states[line] === FREE && fresh.states[newLine] === FREE;
}

/** A short run with the free lines next to it. */
function freeRound(run: Run): Edit {
  const segments = run.pairs.map(({ line, newLine }) =>
    shownSegment({ from: line, to: line + 1, newFrom: newLine, newTo: newLine + 1 }),
  );
  const [above, below] = [
    rangeBeside({ ...run, segments }, -1, LINES_ROUND),
    rangeBeside({ ...run, segments }, 1, LINES_ROUND),
  ];
  return { from: above.from, to: below.to, newFrom: above.newFrom, newTo: below.newTo };
}

/** What longer runs have left of a run. */
function untakenPieces(run: Run): Run[] {
  const pieces: Run[] = [];
  let piece: Run | undefined;
  for (const pair of run.pairs) {
    if (run.old.states[pair.line] === TAKEN || run.fresh.states[pair.newLine] === TAKEN) piece = undefined;
    else {
      if (!piece) {
        piece = { ...run, pairs: [], size: 0 };
        pieces.push(piece);
      }
      piece.pairs.push(pair);
      if (isFree(run, pair)) piece.size++;
    }
  }
  return pieces.filter(({ size }) => size > 0);
}

function* moveOf(run: Run): Steps<Move> {
  const { old, fresh } = run;
  const move: Move = { old, fresh, shift: commonShift(run), segments: [] };
  const pair = pairOf(move);
  for (const { line, newLine } of run.pairs) {
    if (old.states[line] === FREE || fresh.states[newLine] === FREE)
      move.segments.push(compareLines(pair, line, newLine));
    if (line % 64 === 63) yield;
  }
  return move;
}

/** The change of indentation that most lines share. A line with another one was edited. */
function commonShift({ old, fresh, pairs }: Run): Shift | undefined {
  const counts = new Map<string, number>();
  let best: (Shift & { count: number }) | undefined;
  for (const { line, newLine } of pairs.slice(0, MAX_SHIFT_SAMPLES)) {
    const [was, is] = [old.source.indentation(line), fresh.source.indentation(newLine)];
    if (was === undefined || is === undefined || !(was.endsWith(is) || is.endsWith(was))) continue;
    const shared = Math.min(was.length, is.length);
    const [removed, added] = [was.slice(0, was.length - shared), is.slice(0, is.length - shared)];
    const count = (counts.get(`${removed}>${added}`) ?? 0) + 1;
    counts.set(`${removed}>${added}`, count);
    if (count > (best?.count ?? 0)) best = { removed, added, count };
  }
  return best && (best.removed || best.added) ? { removed: best.removed, added: best.added } : undefined;
}

/** Whether the segments that `counts` accepts hold enough to rule out chance. */
export function isBlock({ old, fresh, segments }: Move, counts: (segment: Segment) => boolean): boolean {
  let [lines, weight] = [0, 0];
  for (const segment of segments) {
    if (!counts(segment) || old.states[segment.from] === STAYS || fresh.states[segment.newFrom] === STAYS) continue;
    if (segment.from === segment.to || old.source.length(segment.from) === 0) continue;
    lines++;
    weight += weightOf(old.source, segment.from, segment.to, MIN_WEIGHT);
    if (lines >= MIN_LINES && weight >= MIN_WEIGHT) return true;
  }
  return false;
}

function setStates({ old, fresh }: Move, { from, to, newFrom, newTo }: Edit, was: number, state: number): void {
  for (let line = from; line < to; line++) if (old.states[line] === was) old.states[line] = state;
  for (let line = newFrom; line < newTo; line++) if (fresh.states[line] === was) fresh.states[line] = state;
}

function take(move: Move, segments: readonly Segment[]): Move {
  for (const segment of segments) setStates(move, segment, FREE, TAKEN);
  return move;
}

/** The free lines next to one end of a move, on both sides. */
function rangeBeside({ old, fresh, segments }: Move, step: number, limit: number): Edit {
  const edge = segments.at(step > 0 ? -1 : 0) as Segment;
  const beside = ({ source, states }: Version, from: number, to: number): [number, number] => {
    let next = stepFrom(source, step > 0 ? to - 1 : from, step);
    for (let left = limit; left > 0 && states[next] === FREE; left--) next = stepFrom(source, next, step);
    return step > 0 ? [to, next] : [next + 1, from];
  };
  const [[from, to], [newFrom, newTo]] = [beside(old, edge.from, edge.to), beside(fresh, edge.newFrom, edge.newTo)];
  return { from, to, newFrom, newTo };
}

/** Joins a move to the one that follows it on both sides, with the edit between them. Returns that one. */
function* bridge(move: Move, starts: ReadonlyMap<string, Move>): Steps<Move | undefined> {
  const between = rangeBeside(move, 1, MAX_LINES_BETWEEN);
  const next = starts.get(`${between.to}:${move.old.path}`);
  if (next?.fresh !== move.fresh || next.segments[0]?.newFrom !== between.newTo) return undefined;
  if (next.shift?.added !== move.shift?.added || next.shift?.removed !== move.shift?.removed) return undefined;
  // Lines that were only deleted or only added may be a block that moved by itself.
  const isOneSided = between.from === between.to || between.newFrom === between.newTo;
  const segments = yield* align(pairOf(move), between);
  take(move, isOneSided ? [] : segments);
  for (const segment of [...segments, ...next.segments]) move.segments.push(segment);
  return next;
}

/** Adds the lines round a move for as long as they are much the same on both sides. */
function* grow(move: Move): Steps<void> {
  for (const step of [1, -1]) {
    for (let grown = 0; step > 0 || grown < MAX_LINES_BETWEEN; grown += LINES_AHEAD) {
      const range = rangeBeside(move, step, LINES_AHEAD);
      if (range.from === range.to || range.newFrom === range.newTo) break;
      const aligned = yield* align(pairOf(move), range);
      const related = relatedStart(move.old.source, step > 0 ? aligned : aligned.reverse());
      if (related.length === 0) break;
      take(move, related);
      if (step > 0) move.segments.push(...related);
      else move.segments = related.reverse().concat(move.segments);
    }
  }
}

/** The first segments, up to the last that still belongs to the block. */
function relatedStart(source: Source, segments: readonly Segment[]): Segment[] {
  let [end, unrelated] = [0, 0];
  for (const [index, { from, to, newFrom, newTo, isRelated }] of segments.entries()) {
    if (!isRelated) unrelated += Math.max(to - from, newTo - newFrom);
    if (unrelated > MAX_UNRELATED_LINES) break;
    if (!isRelated || from === to || source.isSpare(from)) continue;
    // A closing bracket after much that is new matches by chance.
    if (unrelated > 2 && weightOf(source, from, to, 4) < 4) break;
    [end, unrelated] = [index + 1, 0];
  }
  return segments.slice(0, end);
}
