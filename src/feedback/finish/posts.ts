import { Failure } from "../../base/failure.ts";
import { type Comment, pendingReview } from "../../review/model/pull-request.ts";
import type { WriteOf } from "../../review/writes/write.ts";
import { isResultOf } from "../../session/delivery/arrival.ts";
import { sendNow } from "../../session/delivery/send-now.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { digest } from "../../store/files.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import type { Journal, Post } from "../journal.ts";

export class PendingReview extends Failure {
  constructor() {
    super(
      "refused",
      "You have a pending review on this PR, which would turn replies into drafts; submit it (:FudeReviewSubmit, `fude review submit`) or discard it, then try again.",
    );
  }
}

export function requireNoPendingReview({ snapshot }: GitHubSource): void {
  if (pendingReview(snapshot)) throw new PendingReview();
}

/** What one round or sweep writes to GitHub, by way of the journal, so that nothing is written twice. */
export class Posts {
  constructor(
    private readonly source: GitHubSource,
    private readonly journal: Journal,
    private readonly scope: string,
  ) {}

  /**
   * The id that the write for this key produced, if it was made. With `verdict`, a reply that gave another verdict is
   * ignored, so that a question left open can be answered later.
   */
  made(key: string, verdict?: string): string | undefined {
    const entry = this.read(key);
    return verdict === undefined || entry.verdict === verdict ? entry.made : undefined;
  }

  /** Whether we have already replied to the item or resolved it. A try that never reached GitHub does not count. */
  hasBegun(item: FeedbackItem): boolean {
    return pointIds(item).some((target) => this.made(target) || this.arrived(target) || this.made(`resolve ${target}`));
  }

  /** Posts once for a key and verdict. Returns the comment's id. */
  async post(key: string, write: WriteOf<"reply" | "comment">, verdict?: string): Promise<string> {
    const made = this.made(key, verdict);
    if (made) return made;
    const { attempt } = this.read(key);
    // If an earlier try did arrive, its text is reused, since the plan may have been edited since.
    const body = this.arrived(key)?.body ?? write.body;
    const record = (next: typeof attempt): void => this.record(key, { body, attempt: next });
    const { commentId = "", pending } = await sendNow(this.source, { ...write, body }, { attempt, record });
    if (pending) {
      // A pending review was opened meanwhile and took the reply. It would be published or lost with that review, so it
      // is deleted.
      await sendNow(this.source, { kind: "delete", commentId, where: "thread" });
      record(undefined);
      throw new PendingReview();
    }
    this.record(key, { made: commentId, verdict });
    return commentId;
  }

  /** Resolves a thread and records that, so that it stays open if a reviewer reopens it. */
  async resolve(threadId: string): Promise<void> {
    await sendNow(this.source, { kind: "resolve", threadId, resolved: true });
    this.record(`resolve ${threadId}`, { made: threadId });
  }

  /** Whether any round or sweep has resolved the thread. */
  hasResolved(threadId: string): boolean {
    return Object.values(this.journal.state.posts).some((posts) => posts[digest(`resolve ${threadId}`)]);
  }

  private arrived(key: string): Comment | undefined {
    const { attempt, body } = this.read(key);
    if (!attempt) return undefined;
    const { threads, conversation } = this.source.snapshot;
    const comments = threads.find(({ id }) => id === key)?.comments ?? conversation;
    return comments.find((one) => isResultOf(attempt, body ?? "", one));
  }

  private read(key: string): Post {
    return this.journal.state.posts[this.scope]?.[digest(key)] ?? {};
  }

  private record(key: string, post: Post): void {
    const { posts } = this.journal.state;
    this.journal.record({ posts: { ...posts, [this.scope]: { ...posts[this.scope], [digest(key)]: post } } });
  }
}
