// Apart from tracking.ts, so that asking for the progress does not load the analysis.
import type { FileStatus, ReadTracker } from "../../../session/reading/read-tracker.ts";
import type { ActiveReview } from "../../core/active-review.ts";

export const newProgressState = (): { tracker?: ReadTracker } => ({});

/** Undefined until the review has been painted, or something has asked for `trackerOf`. */
export function startedTracker(review: ActiveReview): ReadTracker | undefined {
  return review.stateFor(newProgressState).tracker;
}

/** Whether each file is done, by the PR's name for it. Until the analysis ends, its viewed mark says. */
export function fileStatus(review: ActiveReview): (path: string) => FileStatus {
  const tracker = startedTracker(review);
  const viewed = new Set(review.state.viewed);
  const changed = new Set(review.state.changedSinceViewed);
  return (path) => tracker?.statusOf(path) ?? (viewed.has(path) ? "yes" : changed.has(path) ? "changed" : "no");
}
