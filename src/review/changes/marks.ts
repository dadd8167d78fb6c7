// Says for each changed line what it is, from the segments that stayed in place and from the moves.

import { revealed } from "../../base/hidden-text.ts";
import type { Steps } from "../../base/steps.ts";
import type { Edit } from "../lines/line-diff.ts";
import { formatClaims, moveClaim, movedFormatClaims, type RepeatClaim } from "./claims.ts";
import { type Move, pairOf } from "./move.ts";
import { STAYS, type Version } from "./move-runs.ts";
import type { Part } from "./part.ts";
import { findSpared } from "./repeats.ts";
import type { Pair, Segment } from "./segment.ts";

/** Neighbouring lines with the same mark make one part. */
export interface Mark extends Pick<Part, "kind" | "counterpart"> {
  claims: readonly string[];
  /** Its place in the file, by which the two sides are interleaved. */
  order: number;
}

/** For each version, the mark of each line. */
export type Marks = Map<Version, (Mark | undefined)[]>;

/** A row has room for no more beside the place that a block moved to. */
const MAX_MOVE_CLAIMS = 4;

function marksOf(all: Marks, version: Version): (Mark | undefined)[] {
  const marks = all.get(version) ?? new Array(version.states.length);
  all.set(version, marks);
  return marks;
}

export function* markInPlace(
  all: Marks,
  file: { versions: readonly [Version, Version]; pair: Pair; segments: readonly Segment[] },
  claimOf: RepeatClaim,
): Steps<void> {
  const [olds, news] = [marksOf(all, file.versions[0]), marksOf(all, file.versions[1])];
  let mark: Mark | undefined;
  for (let order = 0; order < file.segments.length; order++) {
    const segment = file.segments[order] as Segment;
    const { replacements } = segment;
    const kind = !replacements ? "change" : replacements.length > 0 ? "repeat" : "format";
    let claims = replacements ? formatClaims(file.pair, segment) : [];
    if (replacements?.length) claims = replacements.map(claimOf).filter(isFirstOfItsKind).concat(claims);
    if (mark?.kind !== kind || !hasClaims(mark, claims)) mark = { kind, claims, order };
    olds.fill(mark, segment.from, segment.to);
    news.fill(mark, segment.newFrom, segment.newTo);
    if (order % 128 === 127) yield;
  }
}

function isFirstOfItsKind(claim: string, at: number, claims: readonly string[]): boolean {
  return claims.indexOf(claim) === at;
}

function hasClaims(mark: Pick<Mark, "claims">, claims: readonly string[]): boolean {
  return (
    mark.claims === claims ||
    (mark.claims.length === claims.length && claims.every((claim, at) => claim === mark.claims[at]))
  );
}

export function* markMove(all: Marks, move: Move, claimOf: RepeatClaim): Steps<void> {
  const { old, fresh, shift, outOf } = move;
  for (const { segments, claims: folded, isDisplaced } of yield* stretchesOf(move, claimOf)) {
    const ends = [
      [old, "to", fresh, "RIGHT", segments],
      [fresh, "from", old, "LEFT", segments.map(reversed)],
    ] as const;
    for (const [version, direction, other, side, edits] of ends) {
      const claims = isDisplaced && version === fresh ? undefined : folded;
      const place = moveClaim(direction, other.name, edits[0]?.newFrom ?? 0, shift);
      const said = claims ? [isDisplaced && outOf ? `${place}, out of \`${revealed(outOf)}\`` : place, ...claims] : [];
      for (const { from, to, newFrom, newTo } of unbroken(edits, version)) {
        if (newFrom === newTo) continue;
        const counterpart = { path: other.path, side, from: newFrom, to: newTo };
        const marks = marksOf(all, version);
        // Just before the change that it was cut from, whose two sides then stay together.
        const order = (marks[from]?.order ?? 0) - 0.5;
        marks.fill({ kind: claims ? "moved" : "change", claims: said, counterpart, order }, from, to);
      }
      yield;
    }
  }
}

function reversed({ from, to, newFrom, newTo }: Edit): Edit {
  return { from: newFrom, to: newTo, newFrom: from, newTo: to };
}

/** Joins neighbouring edits of which the first side is in `version`, and leaves out the lines that stay there. */
function unbroken(edits: readonly Edit[], { states, source }: Version): Edit[] {
  const joined: Edit[] = [];
  let last: Edit | undefined;
  for (const { from, to, newFrom, newTo } of edits) {
    if (from < to && states[from] === STAYS && !source.isSpare(from)) continue;
    for (let line = last?.to ?? from; last && line < from; line++) if (states[line] === STAYS) last = undefined;
    if (last) [last.to, last.newTo] = [to, newTo];
    else {
      last = { from, to, newFrom, newTo };
      joined.push(last);
    }
  }
  return joined;
}

/** Segments in a row that are all folded, with what the row says besides the move, or all shown. */
interface Stretch {
  segments: Segment[];
  claims: Set<string> | undefined;
  isDisplaced: boolean;
  hasReplacements: boolean;
  hasSpared: boolean;
}

function* stretchesOf(move: Move, claimOf: RepeatClaim): Steps<Stretch[]> {
  const pair = pairOf(move);
  const spared = yield* findSpared(pair.old, move.segments);
  const stretches: Stretch[] = [];
  let done = 0;
  for (const segment of move.segments) {
    const { replacements } = segment;
    const claims = replacements?.map(claimOf).concat(movedFormatClaims(pair, segment));
    const hasReplacements = Boolean(replacements?.length);
    const hasSpared = spared.has(segment);
    const isDisplaced = claims !== undefined && move.displaced?.has(segment) === true;
    const last = stretches.at(-1);
    const novel = claims?.filter((claim) => !last?.claims?.has(claim)) ?? [];
    const hasRoom = novel.length === 0 || (last?.claims?.size ?? 0) + novel.length <= MAX_MOVE_CLAIMS;
    const wouldMislead = (hasSpared && last?.hasReplacements) || (hasReplacements && last?.hasSpared);
    if (last && !last.claims === !claims && last.isDisplaced === isDisplaced && hasRoom && !wouldMislead) {
      last.segments.push(segment);
      last.hasReplacements ||= hasReplacements;
      last.hasSpared ||= hasSpared;
      for (const claim of novel) last.claims?.add(claim);
    } else
      stretches.push({
        segments: [segment],
        claims: claims && new Set(claims),
        isDisplaced,
        hasReplacements,
        hasSpared,
      });
    if (++done % 256 === 0) yield;
  }
  return stretches;
}
