import { Failure } from "../../base/failure.ts";
import { cloneOf } from "../rpc/context.ts";
import type { Shim } from "../rpc/shim.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Editor } from "./editor.ts";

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

/** While another tab page's review has a single commit checked out, the work tree is not the user's branch. */
export function requireBranch({ host, own }: Editor, folder: string): void {
  if (host.reviews.all.length === 0) return;
  const holder = host.reviews.inClone(cloneOf("", folder) ?? "").find(({ parts }) => parts.checkout.isHeld);
  if (holder && holder !== own)
    throw new Failure(
      "usage",
      `${holder.name} has a commit checked out here; run :FudeReviewScope pr in its tab first.`,
    );
}
