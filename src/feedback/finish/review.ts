import { Failure, isFailure } from "../../base/failure.ts";
import { change, startReview, submitReview } from "../../github/mutations.ts";
import { loadReviews } from "../../github/pull-request.ts";
import { pendingReview } from "../../review/model/pull-request.ts";
import { sameText } from "../../review/writes/write.ts";
import { sendAndReadBack } from "../../session/delivery/arrival.ts";
import { sendNow } from "../../session/delivery/send-now.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import type { FeedbackPoint } from "../collect/points.ts";
import type { Posts } from "../round/posts.ts";
import type { Answer } from "./replies.ts";

export class PendingReview extends Failure {
  constructor() {
    super(
      "refused",
      "You have a pending review on this PR, which would be published with the replies; submit it (:FudeReviewSubmit, `fude review submit`) or discard it, then try again.",
    );
  }
}

function draftsOf({ snapshot }: GitHubSource) {
  return snapshot.threads.flatMap(({ id: threadId, comments }) =>
    comments.filter(({ state }) => state === "pending").map(({ id, body }) => ({ threadId, id, body })),
  );
}

/** The review that an interrupted run left pending is ours to go on with, unless the user has written in it. */
function hasUsersReview(source: GitHubSource, posts: Posts): boolean {
  const pending = pendingReview(source.snapshot);
  const isOurs = posts.journal.state.isReviewing && draftsOf(source).every(({ body }) => posts.hasTried(body));
  return pending !== undefined && !(isOurs && !pending.body.trim());
}

export function requireNoPendingReview(source: GitHubSource, posts: Posts): void {
  if (hasUsersReview(source, posts)) throw new PendingReview();
}

/** Whether an interrupted run's review is still to be submitted or taken away. */
export function hasOurReview(source: GitHubSource, posts: Posts): boolean {
  return pendingReview(source.snapshot) !== undefined && !hasUsersReview(source, posts);
}

/**
 * Adds the replies to a pending review and submits that, so that each reviewer is notified once. Nobody sees them
 * before then, so after an interruption the drafts that are no longer true are deleted. Returns the comments' ids.
 */
export async function replyInOneReview(
  source: GitHubSource,
  posts: Posts,
  replies: { point: FeedbackPoint; answer: Answer; body: string }[],
  attempt: (target: string, itemId: string, write: () => Promise<unknown>) => Promise<void>,
): Promise<string[]> {
  const { github } = source.workspace;
  const { pr } = source.snapshot;
  const findPending = async () => pendingReview({ reviews: await loadReviews(github, pr.id) })?.id;
  /** Deletes our drafts but for these. In a review that the user has written in, all go. */
  async function keepOnly(wanted: typeof replies): Promise<void> {
    const isUsers = hasUsersReview(source, posts);
    for (const { threadId, id, body } of draftsOf(source).filter((draft) => posts.hasTried(draft.body)))
      if (isUsers || !wanted.some((one) => one.point.id === threadId && sameText(one.body, body)))
        await sendNow(source, { kind: "delete", commentId: id, where: "thread" });
    if (!isUsers) return;
    posts.journal.record({ isReviewing: undefined });
    throw new PendingReview();
  }

  if (replies.length === 0 && !hasOurReview(source, posts)) return [];
  await keepOnly(replies);
  const begun = hasOurReview(source, posts) ? await findPending() : undefined;
  posts.journal.record({ isReviewing: true });
  const open = async () => (await startReview(github, pr, pr.head)).id;
  const look = async () => (await findPending()) ?? false;
  const reviewId =
    begun ??
    (await sendAndReadBack("open a review", open, look, { mayLag: true }).catch(async (error: unknown) => {
      if (isFailure(error, "network")) throw error;
      posts.journal.record({ isReviewing: undefined });
      throw (await findPending()) ? new PendingReview() : error;
    }));
  const made = new Map<(typeof replies)[number], string>();
  for (const reply of replies) {
    const { point, answer, body } = reply;
    const draft = draftsOf(source).find((one) => one.threadId === point.id && sameText(one.body, body));
    const add = () => posts.post(point.id, { kind: "reply", threadId: point.id, body, reviewId }, answer.verdict);
    await attempt(point.id, answer.item.id, async () => made.set(reply, draft?.id ?? (await add())));
  }

  await source.load(() => undefined);
  await keepOnly([...made.keys()]);
  const id = pendingReview(source.snapshot)?.id;
  const end = async () =>
    made.size > 0
      ? submitReview(github, pr, { kind: "submit", verdict: "COMMENT", body: "", head: pr.head }, id)
      : change(github, "deletePullRequestReview", { pullRequestReviewId: id });
  if (id) await sendAndReadBack("submit the replies", end, async () => (await findPending()) !== id, { mayLag: true });
  // A review that was discarded meanwhile took its replies along.
  const there = new Set(source.snapshot.threads.flatMap(({ comments }) => comments.map((comment) => comment.id)));
  if ([...made.values()].some((comment) => !there.has(comment)))
    throw new Failure("refused", "Some replies were deleted before they were published; run it again.");
  for (const [{ point, answer }, comment] of made) posts.note(point.id, comment, answer.verdict);
  posts.journal.record({ isReviewing: undefined });
  return [...made.values()];
}
