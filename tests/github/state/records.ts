import { place, track } from "./anchors.ts";

function remove(list, item) {
  const index = list.indexOf(item);
  if (index >= 0) list.splice(index, 1);
}

/** What reviews and both kinds of comment have in common. */
function written(pull, isDraft: boolean) {
  const now = pull.registry.now();
  if (!isDraft) pull.updatedAt = now;
  const publishedAt = isDraft ? null : now;
  return { pull, createdAt: now, updatedAt: now, publishedAt, lastEditedAt: null, minimizedReason: null };
}

export function pendingReview(pull, login: string) {
  return pull.reviews.find((review) => review.state === "PENDING" && review.author === login);
}

export function createReview(pull, { author, state, body, commit }) {
  const review = { author, state, body: body ?? "", commit: commit ?? pull.head };
  const hidden = { ...written(pull, state === "PENDING"), comments: [], reactions: [] };
  pull.reviews.push(pull.registry.add("PullRequestReview", "PRR", review, hidden));
  return review;
}

export function createThread(review, anchor, body: string) {
  const { pull } = review;
  const { shown, hidden } = place(pull, anchor);
  const thread = { ...shown, isResolved: false, isOutdated: false, comments: [] };
  pull.registry.add("PullRequestReviewThread", "PRRT", thread, { ...hidden, pull, resolvedBy: null });
  pull.threads.push(thread);
  if (thread.originalCommit !== pull.head) track(thread);
  createReply(review, thread, body);
  return thread;
}

export function createReply(review, thread, body: string) {
  const { pull, author } = review;
  const isDraft = review.state === "PENDING";
  const comment = { author, body, state: isDraft ? "PENDING" : "SUBMITTED", reactions: [] };
  pull.registry.add("PullRequestReviewComment", "PRRC", comment, { ...written(pull, isDraft), thread, review });
  thread.comments.push(comment);
  review.comments.push(comment);
  return comment;
}

export function createIssueComment(pull, author: string, body: string) {
  const comment = { author, body, reactions: [] };
  pull.comments.push(pull.registry.add("IssueComment", "IC", comment, written(pull, false)));
  return comment;
}

function discard(list, node) {
  remove(list, node);
  node.pull.registry.remove(node);
}

/** A thread goes with its last comment, and so does a review that is pending or says nothing else. */
export function deleteComment(comment) {
  const { pull, thread, review } = comment;
  if (!thread) return discard(pull.comments, comment);
  discard(thread.comments, comment);
  remove(review.comments, comment);
  if (thread.comments.length === 0) discard(pull.threads, thread);
  const isSilent = review.state === "PENDING" || (review.state === "COMMENTED" && !review.body);
  if (isSilent && review.comments.length === 0) discard(pull.reviews, review);
}

export function deleteReview(review) {
  for (const comment of [...review.comments]) deleteComment(comment);
  discard(review.pull.reviews, review);
}

export function urlOf(node) {
  const fragments = {
    PullRequestReview: "pullrequestreview-",
    PullRequestReviewComment: "discussion_r",
    IssueComment: "issuecomment-",
  };
  return `${node.pull.url}#${fragments[node.__typename]}${node.databaseId}`;
}
