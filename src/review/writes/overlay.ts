import { type AnySnapshot, type Comment, REVIEW_STATE_OF, type Review, type Thread } from "../model/pull-request.ts";
import { type OutboxEntry, unsentId, viewedPaths, type Write } from "./write.ts";

/** The id that GitHub gave to something first known by its unsent id. */
export function deliveredId(entries: readonly OutboxEntry[], id: string, of: "threadId" | "commentId"): string {
  return entries.find((entry) => unsentId(entry) === id)?.delivered?.receipt[of] ?? id;
}

export function withDeliveredIds(write: Write, entries: readonly OutboxEntry[]): Write {
  if ("threadId" in write) return { ...write, threadId: deliveredId(entries, write.threadId, "threadId") };
  if ("commentId" in write) return { ...write, commentId: deliveredId(entries, write.commentId, "commentId") };
  return write;
}

/**
 * The snapshot as it will be once every write in the outbox is delivered. A write delivered after the snapshot's load
 * began may already be in it, so applying a write twice must change nothing.
 */
export function overlay(snapshot: AnySnapshot, entries: readonly OutboxEntry[]): AnySnapshot {
  return entries
    .filter(({ delivered }) => !delivered || delivered.at >= snapshot.fetchedAt)
    .reduce((shown, entry) => apply(shown, entry, withDeliveredIds(entry.write, entries)), snapshot);
}

function apply(shown: AnySnapshot, entry: OutboxEntry, write: Write): AnySnapshot {
  const receipt = entry.delivered?.receipt;
  // A refused comment is still shown. Any other refused write is left out.
  if (entry.refusal && !["thread", "reply", "comment"].includes(write.kind)) return shown;
  const inThread = (id: string, change: (thread: Thread) => Partial<Thread>): AnySnapshot => ({
    ...shown,
    threads: shown.threads.map((thread) => (thread.id === id ? { ...thread, ...change(thread) } : thread)),
  });

  switch (write.kind) {
    case "thread": {
      const thread: Thread = {
        id: receipt?.threadId ?? unsentId(entry),
        anchor: receipt?.anchor ?? write.anchor,
        excerpt: [],
        isResolved: false,
        isOutdated: false,
        canResolve: receipt !== undefined && !receipt.pending,
        comments: [commentOf(entry, write.body)],
      };
      return { ...shown, threads: including(shown.threads, thread) };
    }
    case "reply":
      return inThread(write.threadId, ({ comments }) => ({
        comments: including(comments, commentOf(entry, write.body)),
      }));
    case "comment":
      return { ...shown, conversation: including(shown.conversation, commentOf(entry, write.body)) };
    case "edit":
      return changeComment(shown, write.commentId, (comment) => [{ ...comment, body: write.body }]);
    case "delete":
      return changeComment(shown, write.commentId, () => []);
    case "resolve":
      return inThread(write.threadId, () => ({
        isResolved: write.resolved,
        resolvedBy: write.resolved ? entry.author : undefined,
      }));
    case "submit":
      if (!receipt?.reviewId) return shown;
      return published(shown, {
        ...commentOf(entry, write.body),
        id: receipt.reviewId,
        state: REVIEW_STATE_OF[write.verdict],
        submittedAt: entry.createdAt,
        commit: write.head,
      });
    case "viewed": {
      if (write.head && write.head !== shown.pr.head) return shown;
      const own = new Set(viewedPaths(write));
      const others = (paths: string[]): string[] => paths.filter((path) => !own.has(path));
      const viewed = [...others(shown.viewed), ...(write.viewed ? own : [])];
      return { ...shown, viewed, changedSinceViewed: others(shown.changedSinceViewed) };
    }
    case "request-review":
      return { ...shown, requestedReviewers: [...new Set([...shown.requestedReviewers, write.login])] };
    case "ready":
      return { ...shown, pr: Object.assign({}, shown.pr, { isDraft: false }) };
    case "react":
      return shown;
  }
}

function commentOf(entry: OutboxEntry, body: string): Comment {
  const receipt = entry.delivered?.receipt;
  const waiting = entry.refusal ? "refused" : "unsent";
  return {
    id: receipt?.commentId ?? unsentId(entry),
    author: entry.author,
    isBot: false,
    body,
    createdAt: entry.createdAt,
    updatedAt: entry.createdAt,
    url: receipt?.url ?? "",
    mine: true,
    state: receipt ? (receipt.pending ? "pending" : "published") : waiting,
    reviewId: receipt?.reviewId,
  };
}

function including<T extends { id: string }>(items: T[], item: T): T[] {
  return items.some(({ id }) => id === item.id) ? items : [...items, item];
}

function changeComment(shown: AnySnapshot, id: string, change: (comment: Comment) => Comment[]): AnySnapshot {
  const within = (comments: Comment[]): Comment[] => comments.flatMap((one) => (one.id === id ? change(one) : one));
  const threads = shown.threads.flatMap((thread) => {
    if (!thread.comments.some((comment) => comment.id === id)) return thread;
    const comments = within(thread.comments);
    return comments.length > 0 ? { ...thread, comments } : [];
  });
  return { ...shown, threads, conversation: within(shown.conversation) };
}

function published(shown: AnySnapshot, review: Review): AnySnapshot {
  const isDraft = (comment: Comment): boolean => comment.state === "pending" && comment.reviewId === review.id;
  const threads = shown.threads.map((thread): Thread => {
    if (!thread.comments.some(isDraft)) return thread;
    const comments = thread.comments.map((one): Comment => (isDraft(one) ? { ...one, state: "published" } : one));
    return { ...thread, comments, canResolve: true };
  });
  return {
    ...shown,
    threads,
    reviews: including(
      shown.reviews.filter(({ id, state }) => id !== review.id || state !== "PENDING"),
      review,
    ),
    requestedReviewers: shown.requestedReviewers.filter((login) => login !== review.author),
  };
}
