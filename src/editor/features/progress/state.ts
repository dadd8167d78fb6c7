// Apart from tracking.ts, so that asking for the progress does not load the analysis.
import type { ReadTracker } from "../../../session/reading/read-tracker.ts";
import type { ActiveReview } from "../../core/active-review.ts";

export const newProgressState = (): { tracker?: ReadTracker } => ({});

/** Undefined until the review has been painted, or something has asked for `trackerOf`. */
export function startedTracker(review: ActiveReview): ReadTracker | undefined {
  return review.stateFor(newProgressState).tracker;
}
