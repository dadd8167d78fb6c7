import type { Shim } from "../rpc/shim.ts";
import type { ActiveReview } from "./active-review.ts";

const moved = new WeakSet<ActiveReview>();

/** Runs a move to or from a single commit, and has Neovim follow the files that it changes. */
export async function movingHead<T>(shim: Shim, review: ActiveReview, move: () => Promise<T>): Promise<T> {
  moved.add(review);
  await shim.call("documents.set_detached", { root: review.realRoot, is_detached: true });
  try {
    return await move();
  } finally {
    await followMove(shim, review);
  }
}

/** Does nothing for a review that has never moved HEAD. */
export async function followMove(shim: Shim, review: ActiveReview): Promise<void> {
  if (!moved.has(review)) return;
  const { realRoot, parts, isStopped } = review;
  await shim.call("documents.reread");
  await shim.call("documents.set_detached", { root: realRoot, is_detached: parts.checkout.isHeld && !isStopped });
}
