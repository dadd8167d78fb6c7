// Finds the replacements that are made many times over.

import type { Steps } from "../../base/steps.ts";
import { followersOf } from "./renames.ts";
import type { Names, Replacement, Segment } from "./segment.ts";
import type { Source } from "./syntax/source.ts";
import { tokensOf } from "./syntax/tokens.ts";

/** A replacement is a repeat if it is made in this many places. */
const MIN_PLACES = 4;
/** A row has room for no more different replacements. */
const MAX_IN_SEGMENT = 4;
const SEGMENTS_A_STEP = 256;

/**
 * Leaves `replacements` only on the segments in which all of them are repeats, and none is a first use. `segments` are
 * in reading order.
 */
export function* keepRepeats(segments: readonly Segment[]): Steps<void> {
  const readings = yield* countPlaces(segments, ({ replacements = [], slotted = [] }) => [
    ...replacements.flatMap((one) => (one.alternative ? [one, one.alternative] : one)),
    ...slotted,
  ]);
  const places = (replacement: Replacement): number => readings.of(replacement)?.places ?? 0;
  const follower = followersOf(readings.renames());
  const choose = (one: Replacement): Replacement =>
    one.alternative && places(one.alternative) > places(one) ? one.alternative : (follower(one) ?? one);
  let done = 0;
  for (const segment of segments) {
    const plain = segment.replacements?.map(choose);
    const [slotted] =
      segment.slotted
        ?.filter((one) => readings.of(one)?.hasOtherFiller)
        .sort((one, other) => places(other) - places(one)) ?? [];
    // A slot says in one piece what two insertions or deletions say in halves. Renames speak for themselves.
    const isBetter = slotted && places(slotted) >= MIN_PLACES && !plain?.every(({ names }) => names);
    segment.replacements = isBetter ? [slotted] : plain;
    if (++done % SEGMENTS_A_STEP === 0) yield;
  }

  const chosen = yield* countPlaces(segments, ({ replacements = [] }) => replacements);
  for (const segment of segments) {
    const { replacements = [] } = segment;
    const isRepeat = replacements.every((replacement) => {
      const count = chosen.of(replacement);
      return count && count.places >= MIN_PLACES && count.first !== segment;
    });
    const isCrowded =
      replacements.length > MAX_IN_SEGMENT && new Set(replacements.map(({ id }) => id)).size > MAX_IN_SEGMENT;
    if (!isRepeat || isCrowded) segment.replacements = undefined;
    if (++done % SEGMENTS_A_STEP === 0) yield;
  }
}

function mayRepeat({ changes }: Replacement): boolean {
  return changes === "name" || changes === "prose";
}

/** The segments that keep tokens which another of them replaces. One row cannot speak for both. */
export function* findSpared(source: Source, segments: readonly Segment[]): Steps<Set<Segment>> {
  const sought = new Set<string>();
  for (const { replacements = [] } of segments)
    for (const { replaces } of replacements) if (replaces) sought.add(replaces.join("\0"));
  const spared = new Set<Segment>();
  for (const segment of sought.size > 0 ? segments : []) {
    if (!segment.replacements) continue;
    const made = segment.replacements.map(({ replaces }) => replaces?.join("\0"));
    const keys = tokensOf(source, segment.from, segment.to).map(({ key }) => key);
    const all = `\0${keys.join("\0")}\0`;
    for (const text of sought) if (all.includes(`\0${text}\0`) && !made.includes(text)) spared.add(segment);
    yield;
  }
  return spared;
}

interface Count {
  replacement: Replacement;
  places: number;
  first: Segment;
  last: Segment;
  /** A slot that always holds the same word is no slot. */
  hasOtherFiller?: boolean;
}

/** Code is counted in each language apart, or three uses in a README would fold one in the program. */
class Counts {
  private readonly byHome = new Map<Replacement["home"], Map<string, Count>>();

  of(replacement: Replacement): Count | undefined {
    const home = replacement.changes === "prose" ? undefined : replacement.home;
    return mayRepeat(replacement) ? this.byHome.get(home)?.get(replacement.id) : undefined;
  }

  add(replacement: Replacement, segment: Segment): void {
    if (!mayRepeat(replacement)) return;
    for (const home of replacement.changes === "prose" ? [undefined] : [undefined, replacement.home]) {
      const counts = this.byHome.get(home) ?? new Map<string, Count>();
      this.byHome.set(home, counts);
      const count = counts.get(replacement.id);
      if (!count) counts.set(replacement.id, { replacement, places: 1, first: segment, last: segment });
      else if (count.last !== segment) {
        count.places++;
        count.hasOtherFiller ||= replacement.filler !== count.replacement.filler;
        count.last = segment;
      }
    }
  }

  /** The renames that repeat in code, the commonest first. */
  renames(): Names[] {
    return [...this.byHome]
      .flatMap(([home, counts]) => (home ? [...counts.values()] : []))
      .filter(({ places }) => places >= MIN_PLACES)
      .sort((one, other) => other.places - one.places)
      .flatMap(({ replacement }) => replacement.names ?? []);
  }
}

function* countPlaces(
  segments: readonly Segment[],
  usesIn: (segment: Segment) => readonly Replacement[],
): Steps<Counts> {
  const counts = new Counts();
  let done = 0;
  for (const segment of segments) {
    for (const replacement of usesIn(segment)) counts.add(replacement, segment);
    if (++done % SEGMENTS_A_STEP === 0) yield;
  }
  return counts;
}

/** What the rows say of each repeat, given all segments once it is settled which are folded. */
export function* repeatClaims(groups: readonly (readonly Segment[])[]): Steps<(replacement: Replacement) => string> {
  const uses = new Map<string, number>();
  for (const segments of groups) {
    for (const { replacements = [] } of segments)
      for (const { id } of replacements) uses.set(id, (uses.get(id) ?? 0) + 1);
    yield;
  }
  const claims = new Map<string, string>();
  return ({ id, label }) => {
    if (!claims.has(id)) claims.set(id, `${label}, ${uses.get(id)} more`);
    return claims.get(id) as string;
  };
}
