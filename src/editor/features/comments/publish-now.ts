import { Failure } from "../../../base/failure.ts";
import { pendingReview } from "../../../review/model/pull-request.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Key, Typed } from "../../ui/surfaces/frame.ts";

/** GitHub takes no single comment from someone whose review is pending. */
function hasPendingReview({ state }: ActiveReview): boolean {
  const willOpenOne = state.outbox.some(({ write, refusal }) => write.kind === "thread" && !write.atOnce && !refusal);
  const hasPending = state.threads.some(({ comments }) => comments.some((comment) => comment.state === "pending"));
  return willOpenOne || hasPending || pendingReview(state) !== undefined;
}

/** The composer's second key, for a comment on the code of a PR. */
export function publishNowKeys(
  review: ActiveReview,
  { kind }: DraftTarget,
  publish: (typed: Typed) => unknown,
): Key<never>[] {
  if (!review.pullRequest || (kind !== "thread" && kind !== "suggest")) return [];
  const run: Key<never>["run"] = ({ typed }) => {
    if (!hasPendingReview(review)) return publish(typed);
    throw new Failure("usage", "GitHub takes no single comment while your review is pending; <CR> adds to it.");
  };
  const hint = hasPendingReview(review) ? undefined : "publish now";
  return [{ lhs: "g<CR>", does: "Publish this comment at once, outside a review", hint, moves: true, run }];
}
