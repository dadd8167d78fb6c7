import { createHash } from "node:crypto";

/** Dice that fall the same way for the same seed. */
export function seededRandom(seed: number) {
  let throws = 0;
  const next = () => createHash("sha1").update(`${seed} ${throws++}`).digest().readUInt32BE() / 2 ** 32;
  const below = (limit: number) => Math.floor(next() * limit);
  return { below, chance: (odds: number) => next() < odds, pick: (items) => items[below(items.length)] };
}
