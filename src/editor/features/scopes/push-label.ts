import type { Review, Snapshot } from "../../../review/model/pull-request.ts";
import type { Push } from "../../../review/model/pushes.ts";
import { reviewedCommit, submittedReviews } from "../../../session/pushes/reviewed.ts";
import type { RenderContext } from "../../core/render-context.ts";

const VERDICTS: Partial<Record<Review["state"], string>> = {
  APPROVED: "you approved",
  CHANGES_REQUESTED: "you requested changes",
};

export function pushTime({ at, isExact }: Push, rendering: Pick<RenderContext, "date">): string {
  return `${isExact ? "" : "before "}${rendering.date(at)}`;
}

/** What the user made of each head that they reviewed. */
export function verdictsByHead(snapshot: Pick<Snapshot, "reviews" | "threads">): Map<string | undefined, string> {
  const own = submittedReviews(snapshot).filter(({ mine }) => mine);
  return new Map(own.map((review) => [reviewedCommit(review), VERDICTS[review.state] ?? "you reviewed"]));
}
