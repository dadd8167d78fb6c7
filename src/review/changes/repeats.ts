// Finds the replacements that are made many times over.

import type { Steps } from "../../base/steps.ts";
import { arrow } from "./replacements.ts";
import type { Replacement, Segment } from "./segment.ts";
import type { Source } from "./syntax/source.ts";
import { tokensOf } from "./syntax/tokens.ts";

/** A replacement is a repeat if it is made in this many places. */
const MIN_PLACES = 4;
/** A row has room for no more different replacements. */
const MAX_IN_SEGMENT = 4;
const MAX_BASE_NAMES = 20;
const MIN_BASE_LENGTH = 3;
const SEGMENTS_A_STEP = 256;

/**
 * Leaves `replacements` only on the segments in which all of them are repeats, and none is a first use. `segments` are
 * in reading order.
 */
export function* keepRepeats(segments: readonly Segment[]): Steps<void> {
  const readings = yield* countPlaces(segments, true);
  const places = (replacement: Replacement): number => readings.get(replacement.id)?.places ?? 0;
  const withinNames = nameVariants([...readings.values()]);
  const choose = (one: Replacement): Replacement => {
    if (one.alternative && places(one.alternative) > places(one)) return one.alternative;
    const label = withinNames(one);
    return label ? { id: label, label, replaces: one.replaces } : one;
  };
  let done = 0;
  for (const segment of segments) {
    segment.replacements = segment.replacements?.map(choose);
    if (++done % SEGMENTS_A_STEP === 0) yield;
  }

  const chosen = yield* countPlaces(segments, false);
  for (const segment of segments) {
    const { replacements = [] } = segment;
    const isRepeat = replacements.every(({ id }) => {
      const count = chosen.get(id);
      return count && count.places >= MIN_PLACES && count.first !== segment;
    });
    const isCrowded =
      replacements.length > MAX_IN_SEGMENT && new Set(replacements.map(({ id }) => id)).size > MAX_IN_SEGMENT;
    if (!isRepeat || isCrowded) segment.replacements = undefined;
    if (++done % SEGMENTS_A_STEP === 0) yield;
  }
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
}

function* countPlaces(segments: readonly Segment[], withAlternatives: boolean): Steps<Map<string, Count>> {
  const counts = new Map<string, Count>();
  const add = (replacement: Replacement, segment: Segment): void => {
    const count = counts.get(replacement.id);
    if (!count) counts.set(replacement.id, { replacement, places: 1, first: segment, last: segment });
    else if (count.last !== segment) {
      count.places++;
      count.last = segment;
    }
  };
  let done = 0;
  for (const segment of segments) {
    for (const replacement of segment.replacements ?? []) {
      add(replacement, segment);
      if (withAlternatives && replacement.alternative) add(replacement.alternative, segment);
    }
    if (++done % SEGMENTS_A_STEP === 0) yield;
  }
  return counts;
}

const snake = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").toLowerCase();
const camel = (name: string): string => snake(name).replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
const SPELLINGS = [
  (name: string) => name,
  (name: string) => name.toLowerCase(),
  snake,
  camel,
  (name: string) => snake(name).toUpperCase(),
  (name: string) => camel(name).replace(/^./, (letter) => letter.toUpperCase()),
];

/**
 * A rename of `pen` also turns `pen_text` and `parsePen` into other names, each too rarely to be a repeat. Together
 * they are one, with a first use and a count of its own. Gives its label for a replacement that belongs to it.
 */
function nameVariants(counts: readonly Count[]): (replacement: Replacement) => string | undefined {
  const bases = counts
    .filter(
      ({ replacement, places }) => places >= MIN_PLACES && (replacement.names?.old.length ?? 0) >= MIN_BASE_LENGTH,
    )
    .sort((one, other) => other.places - one.places)
    .slice(0, MAX_BASE_NAMES)
    .flatMap(({ replacement }) => replacement.names ?? [])
    .sort((one, other) => one.old.length - other.old.length)
    .map(({ old, fresh }) => ({
      old,
      fresh,
      spellings: SPELLINGS.map((spell) => [spell(old), spell(fresh)] as const),
    }));
  const known = new Map<string, string | undefined>();
  return ({ id, names }) => {
    if (!names || known.has(id)) return known.get(id);
    const base = bases.find(({ spellings }) =>
      spellings.some(([old, fresh]) => names.old.includes(old) && names.old.split(old).join(fresh) === names.fresh),
    );
    const isVariant = base && (base.old !== names.old || names.place);
    const label = isVariant && arrow(base.old, base.fresh) + (names.place || " within names");
    known.set(id, label || undefined);
    return known.get(id);
  };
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
