// Matches two sequences of lines, words or tokens. It is minimal, as git's and GitHub's diffs are, and can be paused.
import type { Steps } from "../../base/steps.ts";

/** Lines `[from, to)` of the old text became `[newFrom, newTo)` of the new. 0-based. */
export interface Edit {
  from: number;
  to: number;
  newFrom: number;
  newTo: number;
}

/** For each item of the two sequences, 1 if it has no partner in the other. */
export interface Unmatched {
  deleted: Uint8Array;
  added: Uint8Array;
}

type Anchor = readonly [at: number, newAt: number];

const ITEMS_A_STEP = 2048;
const COSTS_A_STEP = 8;
/** In a long text, anchors that leave less than this share matched are dropped if that matches this many times more. */
const MIN_ANCHORED_SHARE = 0.5;
const MIN_GAIN = 1.2;
const MIN_SHUFFLED = 2000;

/** Myers' diff. It is minimal up to `maxCost` differences, and past that gives up minimality to stay linear. */
export function* matchSequences<T>(before: readonly T[], after: readonly T[], maxCost: number): Steps<Unmatched> {
  const deleted = new Uint8Array(before.length);
  const added = new Uint8Array(after.length);
  let start = 0;
  let end = before.length;
  let newEnd = after.length;
  while (start < end && start < newEnd && before[start] === after[start]) start++;
  while (start < end && start < newEnd && before[end - 1] === after[newEnd - 1]) {
    end--;
    newEnd--;
  }
  deleted.fill(1, start, end);
  added.fill(1, start, newEnd);
  if (start === end || start === newEnd) return { deleted, added };

  // An item that only one side has cannot match, and leaving it out makes a rewrite cheap.
  const ids = new Map<T | undefined, number>();
  const oldIds: number[] = [];
  for (let at = start; at < end; at++) {
    const id = ids.get(before[at]) ?? ids.size;
    if (id === ids.size) ids.set(before[at], id);
    oldIds.push(id);
    if (at % ITEMS_A_STEP === ITEMS_A_STEP - 1) yield;
  }
  const isShared = new Uint8Array(ids.size);
  const news: number[] = [];
  const newPlaces: number[] = [];
  for (let at = start; at < newEnd; at++) {
    if (at % ITEMS_A_STEP === ITEMS_A_STEP - 1) yield;
    const id = ids.get(after[at]);
    if (id === undefined) continue;
    isShared[id] = 1;
    news.push(id);
    newPlaces.push(at);
  }
  if (news.length === 0) return { deleted, added };
  const olds: number[] = [];
  const oldPlaces: number[] = [];
  oldIds.forEach((id, index) => {
    if (!isShared[id]) return;
    olds.push(id);
    oldPlaces.push(start + index);
  });

  const partners = yield* findPartners(olds, news, maxCost);
  for (let at = 0; at < olds.length; at++) {
    const newAt = partners[at] as number;
    if (newAt < 0) continue;
    deleted[oldPlaces[at] as number] = 0;
    added[newPlaces[newAt] as number] = 0;
  }
  return { deleted, added };
}

/** For each old item, the index of its partner, or -1. */
function* findPartners(olds: number[], news: number[], maxCost: number): Steps<Int32Array> {
  const minimal = new Int32Array(olds.length).fill(-1);
  const follow = yield* search(olds, news, { from: 0, to: olds.length, newFrom: 0, newTo: news.length }, maxCost);
  if (follow(minimal, true)) return minimal;
  const matched = (partners: Int32Array): number => partners.filter((newAt) => newAt >= 0).length;
  const anchored = yield* partnersBetween(yield* uniqueAnchors(olds, news), olds, news, maxCost);
  if (olds.length < MIN_SHUFFLED || matched(anchored) >= MIN_ANCHORED_SHARE * Math.min(olds.length, news.length))
    return anchored;
  // Among shuffled records the anchors are in order by chance, and keep apart the lines that all records have.
  const free = yield* partnersBetween([], olds, news, maxCost);
  return matched(free) > MIN_GAIN * matched(anchored) ? free : anchored;
}

function* partnersBetween(anchors: Anchor[], olds: number[], news: number[], maxCost: number): Steps<Int32Array> {
  const partners = new Int32Array(olds.length).fill(-1);
  let from = 0;
  let newFrom = 0;
  for (const [to, newTo] of [...anchors, [olds.length, news.length] as const]) {
    const gap = { from, to, newFrom, newTo };
    while (gap.from < to && gap.newFrom < newTo) {
      (yield* search(olds, news, gap, maxCost))(partners, false);
      yield;
    }
    if (to < olds.length) partners[to] = newTo;
    from = to + 1;
    newFrom = newTo + 1;
  }
  return partners;
}

/** Records a path's matches and moves the gap's start to its end. With `onlyWhole`, does so only if it got through. */
type Follow = (partners: Int32Array, onlyWhole: boolean) => boolean;

/** Finds the cheapest path through a gap, or the one that gets furthest at `maxCost`. */
function* search(olds: number[], news: number[], gap: Edit, maxCost: number): Steps<Follow> {
  const { from, newFrom } = gap;
  const width = gap.to - from;
  const height = gap.newTo - newFrom;
  // reach[cost][deletions] is how many old items that path has passed, or -1 if it has left the gap.
  const reach: number[][] = [];
  const entry = (cost: number, deletions: number): { x: number; isDeletion: boolean } => {
    const left = reach[cost - 1]?.[deletions - 1] ?? -1;
    const above = reach[cost - 1]?.[deletions] ?? -1;
    const isDeletion = left >= 0 && left < width && left >= above;
    return { x: cost === 0 ? 0 : isDeletion ? left + 1 : above, isDeletion };
  };
  const best = { cost: 0, deletions: 0, passed: -1 };
  for (let cost = 0; cost <= maxCost && best.passed < width + height; cost++) {
    const row: number[] = new Array(cost + 1);
    const last = reach.at(-1) ?? row;
    for (let deletions = 0; deletions <= cost; deletions++) {
      const left = deletions > 0 ? (last[deletions - 1] as number) : -1;
      const above = deletions < cost ? (last[deletions] as number) : -1;
      let x = cost === 0 ? 0 : left >= 0 && left < width && left >= above ? left + 1 : above;
      let y = x - 2 * deletions + cost;
      if (x < 0 || y > height) {
        row[deletions] = -1;
        continue;
      }
      while (x < width && y < height && olds[from + x] === news[newFrom + y]) {
        x++;
        y++;
      }
      row[deletions] = x;
      if (x + y <= best.passed) continue;
      best.cost = cost;
      best.deletions = deletions;
      best.passed = x + y;
    }
    reach.push(row);
    if (cost % COSTS_A_STEP === COSTS_A_STEP - 1) yield;
  }
  return (partners, onlyWhole) => {
    if (onlyWhole && best.passed < width + height) return false;
    const end = reach[best.cost]?.[best.deletions] ?? 0;
    gap.from = from + end;
    gap.newFrom = newFrom + best.passed - end;
    for (let { cost, deletions } = best; cost >= 0; cost--) {
      const { x, isDeletion } = entry(cost, deletions);
      const stop = reach[cost]?.[deletions] ?? 0;
      for (let at = x; at < stop; at++) partners[from + at] = newFrom + at - 2 * deletions + cost;
      if (isDeletion) deletions--;
    }
    return true;
  };
}

/** The longest run, in the same order on both sides, of items that each side has once. */
export function* uniqueAnchors<T>(olds: readonly T[], news: readonly T[]): Steps<Anchor[]> {
  const oldPlaces = yield* placesIn(olds);
  const newPlaces = yield* placesIn(news);
  interface Link {
    at: number;
    newAt: number;
    previous: Link | undefined;
  }
  const piles: Link[] = [];
  for (let at = 0; at < olds.length; at++) {
    if (at % ITEMS_A_STEP === ITEMS_A_STEP - 1) yield;
    const newAt = newPlaces.get(olds[at] as T) ?? -1;
    if (newAt < 0 || oldPlaces.get(olds[at] as T) !== at) continue;
    const pile = firstIndex(piles, (top) => top.newAt > newAt);
    piles[pile] = { at, newAt, previous: piles[pile - 1] };
  }
  const run: [number, number][] = [];
  for (let link = piles.at(-1); link; link = link.previous) run.push([link.at, link.newAt]);
  return run.reverse();
}

/** -1 for an item that is there more than once. */
function* placesIn<T>(items: readonly T[]): Steps<Map<T, number>> {
  const places = new Map<T, number>();
  for (let at = 0; at < items.length; at++) {
    places.set(items[at] as T, places.has(items[at] as T) ? -1 : at);
    if (at % ITEMS_A_STEP === ITEMS_A_STEP - 1) yield;
  }
  return places;
}

export function editsOf({ deleted, added }: Unmatched): Edit[] {
  const edits: Edit[] = [];
  for (let at = 0, newAt = 0; at < deleted.length || newAt < added.length; at++, newAt++) {
    const from = at;
    const newFrom = newAt;
    while (deleted[at]) at++;
    while (added[newAt]) newAt++;
    if (at > from || newAt > newFrom) edits.push({ from, to: at, newFrom, newTo: newAt });
  }
  return edits;
}

/** Binary search: the first index where `passes` holds, in a list where it holds from some point on. */
export function firstIndex<T>(items: readonly T[], passes: (item: T) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle] as T)) high = middle;
    else low = middle + 1;
  }
  return low;
}
