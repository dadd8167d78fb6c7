// Apart from tracking.ts, so that asking for the progress does not load the analysis.
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { AnalysedDiff, Progress } from "../../../session/reading/analysed-diff.ts";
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

/** Counts only these files, such as those that the filter shows. */
export function progressIn(reading: AnalysedDiff, files: readonly ChangedFile[]): Progress {
  const progress = { read: 0, total: 0 };
  for (const { path } of files) {
    const { total = 0, unreadLines = 0 } = reading.file(path) ?? {};
    progress.read += total - unreadLines;
    progress.total += total;
  }
  return progress;
}
