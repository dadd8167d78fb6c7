import { NOISE_KINDS } from "../../../review/changes/part.ts";
import { ReadTracker } from "../../../session/reading/read-tracker.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { newProgressState } from "./state.ts";

/** Starts to follow a review's changes, unless that has begun. */
export function trackerOf(host: Host, review: ActiveReview): ReadTracker {
  const state = review.stateFor(newProgressState);
  if (state.tracker) return state.tracker;
  const tracker = new ReadTracker(review, {
    kinds: () => NOISE_KINDS.filter((kind) => host.options[`changes.fold.${kind}`]),
    onChange: () => host.render(),
    onError: (error) => host.fail(error),
  });
  state.tracker = tracker;
  review.painters.push(() => review.isStopped || tracker.follow());
  review.disposers.add(() => tracker.stop());
  if (!review.isStopped) tracker.follow();
  return tracker;
}
