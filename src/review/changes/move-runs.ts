// Finds runs of added lines that equal deleted lines, spaces aside. moves.ts decides which of them are moves.

import type { Steps } from "../../base/steps.ts";
import { type LinePair, weightOf } from "./segment.ts";
import type { Source } from "./syntax/source.ts";

/** A line that is unchanged or was only respaced in place; one that a move may take; one that a move has taken. */
export const [STAYS, FREE, TAKEN] = [0, 1, 2];

/** One side of one file. */
export interface Version {
  /** The file's `path`. */
  path: string;
  /** What it is called on this side. */
  name: string;
  source: Source;
  /** `STAYS`, `FREE` or `TAKEN`, for each line. */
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

const MIN_SEED_WEIGHT = 4;
/** A line that was deleted in more places than this is tried only at the next few. */
const MAX_CANDIDATES = 8;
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
        const above = yield* follow(old, fresh, oldLine, seed, -1);
        const below = yield* follow(old, fresh, oldLine, seed, 1);
        const pairs = above.reverse().concat([{ line: oldLine, newLine: seed }], below);
        const free = pairs.filter((pair) => old.states[pair.line] === FREE && fresh.states[pair.newLine] === FREE);
        runs.push({ old, fresh, pairs, size: free.length });
        line = Math.max(line, free.at(-1)?.newLine ?? 0);
      }
      places.next++;
      yield;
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

function* follow(old: Version, fresh: Version, from: number, newFrom: number, step: number): Steps<LinePair[]> {
  const pairs: LinePair[] = [];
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
    if (pairs.length % 256 === 0) yield;
  }
  return pairs;
}
