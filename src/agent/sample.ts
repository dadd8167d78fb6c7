import { createHash } from "node:crypto";

/** `count` items in their given order. The same seed picks the same ids, however the items are ordered. */
export function sampleItems<T extends { id: string }>(items: readonly T[], count: number, seed: number | string): T[] {
  const ranked = items.map((item) => ({ item, rank: createHash("sha256").update(`${seed}\0${item.id}`).digest() }));
  ranked.sort((a, b) => a.rank.compare(b.rank));
  const picked = new Set(ranked.slice(0, count).map(({ item }) => item));
  return items.filter((item) => picked.has(item));
}
