import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";
import { startedTracker } from "../../features/progress/state.ts";
import type { Argument } from "../../rpc/protocol.ts";

function statuslineOf({ pullRequest, scope, state }: ActiveReview): string {
  const text = pullRequest ? `Scope: ${scope?.label ?? "PR"}` : `Local: ${scope?.label ?? state.pr.baseRef}`;
  return text.replaceAll("%", "%%");
}

/** What the shim must be able to answer at once, or without a host. */
export function statusOf({ reviews, editor }: Host, doubt?: string): Argument<"state.set"> {
  const tabs = reviews.tabs.map((tab) => {
    const review = reviews.shownIn(tab);
    return {
      tab,
      review: review?.id,
      statusline: review && statuslineOf(review),
      progress: review && startedTracker(review)?.progress,
    };
  });
  const warnings = [doubt, ...reviews.leftovers.values(), ...reviews.all.map(({ exitWarning }) => exitWarning)];
  return {
    tabs,
    current: editor.tab,
    resume: reviews.all.map(({ resume }) => resume),
    returning: [...reviews.ending.keys()].map(({ repository }) => repository.root),
    exit_warning: warnings.filter(Boolean).join(" ") || undefined,
  };
}
