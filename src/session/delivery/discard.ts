import { Failure, isFailure } from "../../base/failure.ts";
import type { GitHub } from "../../github/client.ts";
import { change } from "../../github/mutations.ts";
import { loadReviews } from "../../github/pull-request.ts";
import { type AnySnapshot, pendingReview } from "../../review/model/pull-request.ts";
import type { DraftTarget } from "../../review/writes/draft.ts";
import type { Session } from "../session.ts";
import { sendAndReadBack } from "./arrival.ts";

/** The words of the pending review, each under the target at which the composer will find it again. */
function pendingTexts(snapshot: AnySnapshot): { target: DraftTarget; body: string }[] {
  const inThreads = snapshot.threads.flatMap(({ id, anchor, comments }) => {
    const target: DraftTarget =
      comments[0]?.state === "pending" ? { kind: "thread", anchor } : { kind: "reply", threadId: id };
    return comments.filter(({ state }) => state === "pending").map(({ body }) => ({ target, body }));
  });
  const summary = pendingReview(snapshot)?.body ?? "";
  return [...inThreads, ...(summary.trim() ? [{ target: { kind: "submit" as const }, body: summary }] : [])];
}

/** Deletes the pending review on GitHub, after saving its words as drafts. Gives how many texts it had. */
export async function discardPendingReview(
  session: Session,
  github: GitHub,
  { keepsDrafts = true } = {},
): Promise<number> {
  // A comment may have been added in the browser while the user was being asked.
  await session.reload();
  const { drafts, source } = session;
  const { snapshot } = source;
  const pending = pendingReview(snapshot);
  if (!pending) throw new Failure("usage", "The review was submitted or discarded elsewhere just now.");
  const texts = pendingTexts(snapshot);
  const before = texts.map(({ target }) => ({ target, body: drafts.find(target)?.body }));
  for (const { target, body } of keepsDrafts ? texts : []) {
    const earlier = drafts.find(target)?.body.trimEnd();
    if (!`\n\n${earlier}\n\n`.includes(`\n\n${body.trimEnd()}\n\n`))
      drafts.save(target, earlier ? `${earlier}\n\n${body}` : body);
  }
  try {
    await sendAndReadBack(
      "discard the review",
      () => change(github, "deletePullRequestReview", { pullRequestReviewId: pending.id }),
      async () => !(await loadReviews(github, snapshot.pr.id)).some(({ id }) => id === pending.id),
    );
  } catch (error) {
    // After a clear refusal the comments are still on GitHub, and the drafts would double them.
    for (const { target, body } of isFailure(error, "refused") ? before : []) {
      if (body === undefined) drafts.remove(target);
      else drafts.save(target, body);
    }
    throw error;
  } finally {
    session.readDrafts();
  }
  return texts.length;
}
