import { Failure, MaybeOutdated, orElse } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import { pendingReview } from "../../../review/model/pull-request.ts";
import { discardPendingReview } from "../../../session/delivery/discard.ts";
import type { Action } from "../../core/editor.ts";

export const discardReview: Action = async (editor) => {
  const review = await editor.review();
  const { session, github, name } = review;
  await session.loaded();
  await session.flush();
  await session.reload();
  const requireAllSent = (): void => {
    // They would open a new pending review, or submit this one.
    if (review.state.outbox.some(({ write }) => "body" in write))
      throw new Failure("usage", "Some of your words are not sent yet; send or drop them in :FudeReviewOutbox first.");
  };
  requireAllSent();
  if (!pendingReview(review.state)) throw new MaybeOutdated(`You have no pending review of ${name}.`);
  const pending = review.state.threads.flatMap(({ comments }) => comments).filter(({ state }) => state === "pending");
  const keepsDrafts = editor.options["drafts.enabled"];
  const prompt = `Discard your pending review of ${name}, with ${counted(pending.length, "comment")}?`;
  if (
    !(await editor.confirm(
      prompt,
      keepsDrafts ? "Discard it, and keep its text as drafts" : "Discard it and its text (drafts are off)",
    ))
  )
    return;
  review.requireRunning();
  requireAllSent();
  const count = await discardPendingReview(session, github, { keepsDrafts });
  await session.reload().catch(orElse(undefined));
  editor.notify(
    `Discarded the review${keepsDrafts && count > 0 ? `; its text is in your drafts (:FudeReviewListComments)` : ""}.`,
  );
};
