// Finds runs of added lines that equal deleted lines, spaces aside. moves.ts decides which of them are moves.

import type { Steps } from "../../base/steps.ts";
import { type LinePair, weightOf } from "./segment.ts";
import type { Source } from "./syntax/source.ts";

/**
 * A line that is unchanged or was only respaced in place; one that a move may take; one that a move has taken; and, once
 * all moves are found, one that was edited in place.
 */
export const [STAYS, FREE, TAKEN, EDITED] = [0, 1, 2, 3];

/** One side of one file. */
export interface Version {
  /** The file's `path`. */
  path: string;
  /** What it is called on this side. */
  name: string;
  source: Source;
  /** One of those, for each line. */
  states: Uint8Array;
}

/** Lines with meaning, pair by pair. The line diff may have called some of them unchanged, by chance. */
export interface Run {
  old: Version;
  fresh: Version;
  pairs: LinePair[];
  /** The pairs that are free on both sides. */
  size: number;
}

/** Less than this is never a move: two lines that were swapped are a change. */
export const MIN_LINES = 3;
const MIN_SEED_WEIGHT = 4;
const MAX_PLACES_OF_SIGN = 2;
/** A line that was deleted in more places than this is tried only at the next few. */
const MAX_CANDIDATES = 8;
const LONG_RUN = 32;
const MAX_LINES_BACK = 200;
const MAX_STAYING_LINES = 3;

interface Places {
  all: { old: Version; line: number }[];
  /** Where the next search starts, so that many copies of a block are dealt out in turn. */
  next: number;
}

/** Longest first. They may overlap. */
export function* findRuns(olds: readonly Version[], news: readonly Version[]): Steps<Run[]> {
  const deleted = new Map<number, Places>();
  for (const old of olds) {
    for (let line = old.states.indexOf(FREE); line >= 0; line = old.states.indexOf(FREE, line + 1)) {
      if (line % 128 === 127) yield;
      if (weightOf(old.source, line, line + 1, MIN_SEED_WEIGHT) < MIN_SEED_WEIGHT) continue;
      const places = deleted.get(old.source.key(line));
      if (places) places.all.push({ old, line });
      else deleted.set(old.source.key(line), { all: [{ old, line }], next: 0 });
    }
    yield;
  }
  const runs: Run[] = [];
  for (const fresh of deleted.size > 0 ? news : []) {
    for (let line = fresh.states.indexOf(FREE); line >= 0; line = fresh.states.indexOf(FREE, line + 1)) {
      if (line % 128 === 127) yield;
      const places = deleted.get(fresh.source.key(line));
      if (!places) continue;
      const { all } = places;
      const seed = line;
      for (let tried = 0; tried < Math.min(all.length, MAX_CANDIDATES); tried++) {
        const { old, line: oldLine } = all[(places.next + tried) % all.length] as Places["all"][number];
        const pairs = follow(old, fresh, oldLine, seed, -1).reverse();
        pairs.push({ line: oldLine, newLine: seed });
        follow(old, fresh, oldLine, seed, 1, pairs);
        let size = 0;
        for (const { line: at, newLine } of pairs) {
          if (old.states[at] !== FREE || fresh.states[newLine] !== FREE) continue;
          size++;
          line = Math.max(line, newLine);
        }
        // A line or two that were deleted in many places are an idiom, and no sign of a block.
        if (size >= MIN_LINES || all.length <= MAX_PLACES_OF_SIGN) runs.push({ old, fresh, pairs, size });
        if (size > LONG_RUN) yield;
      }
      places.next++;
    }
    yield;
  }
  return runs.sort((one, other) => other.size - one.size);
}

/** The nearest line with meaning in one direction. It may be past either end of the file. */
export function stepFrom(source: Source, line: number, step: number): number {
  let next = line + step;
  while (source.isSpare(next)) next += step;
  return next;
}

/** Adds to `pairs` the equal lines in one direction. */
function follow(
  old: Version,
  fresh: Version,
  from: number,
  newFrom: number,
  step: number,
  pairs: LinePair[] = [],
): LinePair[] {
  let staying = 0;
  for (let line = from, newLine = newFrom; staying <= MAX_STAYING_LINES; ) {
    line = stepFrom(old.source, line, step);
    newLine = stepFrom(fresh.source, newLine, step);
    const state = old.states[line];
    const newState = fresh.states[newLine];
    if (state === undefined || newState === undefined || old.source.key(line) !== fresh.source.key(newLine)) break;
    staying = state === FREE && newState === FREE ? 0 : staying + 1;
    pairs.push({ line, newLine });
    if (step < 0 && pairs.length >= MAX_LINES_BACK) break;
  }
  return pairs;
}
