import type { Comment } from "../../review/model/pull-request.ts";
import { sameText, type WriteOf } from "../../review/writes/write.ts";
import { isResultOf } from "../../session/delivery/arrival.ts";
import { sendNow } from "../../session/delivery/send-now.ts";
import type { GitHubSource } from "../../session/sources/github-source.ts";
import { digest } from "../../store/files.ts";
import { type FeedbackItem, pointIds } from "../collect/item.ts";
import type { Journal, Post } from "./journal.ts";

/** What one round or sweep writes to GitHub, by way of the journal, so that nothing is written twice. */
export class Posts {
  constructor(
    private readonly source: GitHubSource,
    readonly journal: Journal,
    private readonly scope: string,
  ) {}

  /**
   * The id that the write for this key produced, if it was made. With `verdict`, a reply that gave another verdict is
   * ignored, so that a question left open can be answered later.
   */
  made(key: string, verdict?: string): string | undefined {
    const entry = this.read(key);
    const arrived = this.arrived(key);
    const made = entry.made ?? (arrived?.state === "published" ? arrived.id : undefined);
    return (entry.verdict ?? verdict) === (verdict ?? entry.verdict) ? made : undefined;
  }

  /** Whether we have already replied to the item or resolved it. A try that never reached GitHub does not count. */
  hasBegun(item: FeedbackItem): boolean {
    return pointIds(item).some((target) => this.made(target) || this.made(`resolve ${target}`));
  }

  /** Posts once for a key and verdict, and returns the comment's id. A reply to a pending review is not made yet. */
  async post(key: string, write: WriteOf<"reply" | "comment">, verdict?: string): Promise<string> {
    const made = this.made(key, verdict);
    if (made) return made;
    const attempt = this.made(key) ? undefined : this.read(key).attempt;
    const record = (next: typeof attempt): void => this.record(key, { body: write.body, attempt: next, verdict });
    const { commentId = "", pending } = await sendNow(this.source, write, { attempt, record });
    if (!pending) this.record(key, { made: commentId, verdict });
    return commentId;
  }

  /** Records a write that has no result to look for. A thread that we resolved then stays open if it is reopened. */
  note(key: string, made: string, verdict?: string): void {
    this.record(key, { made, verdict });
  }

  /** Whether any round or sweep has tried to post this text. */
  hasTried(text: string): boolean {
    const all = Object.values(this.journal.state.posts).flatMap((posts) => Object.values(posts));
    return all.some(({ body }) => body !== undefined && sameText(body, text));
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
