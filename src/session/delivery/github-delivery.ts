import { Failure, isFailure } from "../../base/failure.ts";
import type { GitHub } from "../../github/client.ts";
import {
  addComment,
  addReply,
  addThread,
  deleteComment,
  editComment,
  publishThread,
  setState,
  setViewed,
  submitReview,
} from "../../github/mutations.ts";
import { loadConversation, loadReviews, loadState } from "../../github/pull-request.ts";
import { loadThreads } from "../../github/threads.ts";
import { type Anchor, formatAnchor, shortSha } from "../../review/lines/anchor.ts";
import {
  type Comment,
  pendingReview,
  REVIEW_STATE_OF,
  type Review,
  type Snapshot,
  type Thread,
} from "../../review/model/pull-request.ts";
import { type Receipt, sameText, viewedPaths, type Write, type WriteOf } from "../../review/writes/write.ts";
import { noteReviewedHead } from "../../store/reviewed-head.ts";
import type { Locator } from "../content/locator.ts";
import type { Delivery } from "../sources/source.ts";
import { isResultOf } from "./arrival.ts";

interface DeliveryContext {
  github: GitHub;
  snapshot: Snapshot;
  locator: Locator;
  /** Fetches the PR's current head, and updates the base tip that the locator uses. */
  currentHead(): Promise<string>;
  /** How long a request whose sender died may still take effect. */
  settleMs: number;
}

const MAX_PLACEMENTS = 4;

/**
 * Sends one write to GitHub. GitHub does not detect duplicates, so after an unclear failure this first checks whether
 * the write arrived.
 */
export class GitHubDelivery {
  /** A read-back is only sure to show what reached GitHub before this time. */
  private readonly startedAt = Date.now();

  constructor(
    private readonly context: DeliveryContext,
    private readonly delivery: Delivery,
  ) {}

  async send(write: Write): Promise<Receipt> {
    const { github, snapshot } = this.context;
    const { pr } = snapshot;
    switch (write.kind) {
      case "thread":
        return write.atOnce ? this.publish(write) : this.thread(write);
      case "reply": {
        const replies = (threads: Thread[]): Comment[] =>
          threads.find(({ id }) => id === write.threadId)?.comments.slice(1) ?? [];
        const readBack = async (): Promise<Comment[]> => replies(await loadThreads(github, pr.id));
        return this.once(write.body, replies(snapshot.threads), readBack, () => addReply(github, write));
      }
      case "comment":
        return this.once(
          write.body,
          snapshot.conversation,
          () => loadConversation(github, pr.id),
          () => addComment(github, pr, write.body),
        );
      case "submit":
        return this.submit(write);
      case "viewed":
        return this.markViewed(write);
      case "edit":
        await editComment(github, write);
        return {};
      case "delete":
        await this.remove(write);
        return {};
      default:
        await setState(github, pr, write);
        return {};
    }
  }

  private async once(
    body: string,
    seen: Comment[],
    readBack: () => Promise<Comment[]>,
    create: () => Promise<Comment>,
  ): Promise<Receipt> {
    const arrived = this.delivery.attempt && (await readBack()).find((comment) => this.isThisWrite(comment, body));
    if (arrived) return receiptOf(arrived);
    this.begin(lookalikes(seen, body));
    return receiptOf(await create());
  }

  /**
   * Adds a thread. GitHub reads line numbers against its current head, and the reply says which head that was. If it
   * has moved, the pending comment, which nobody else can see yet, is deleted and added again on the code that the user
   * saw.
   */
  private async thread(write: WriteOf<"thread">): Promise<Receipt> {
    const { github, snapshot } = this.context;
    const roots = (threads: Thread[]): Comment[] => threads.flatMap(({ comments }) => comments.slice(0, 1));
    let head = snapshot.pr.head;
    let landed = await this.findThread(write);
    for (let placements = 0; ; placements++) {
      if (landed) {
        const [root] = landed.comments;
        if (landed.anchor.commit !== head) head = await this.context.currentHead();
        const wanted = await this.anchorAt(write.anchor, landed.anchor.commit || head);
        const isRight = wanted && formatAnchor(wanted) === formatAnchor(landed.anchor);
        // Once the review was submitted elsewhere, the comment is public and stays.
        if (root && (isRight || root.state === "published"))
          return { ...receiptOf(root), threadId: landed.id, anchor: wanted ?? landed.anchor };
        if (root) await this.remove({ commentId: root.id, where: "thread" });
      }
      // A range that starts on the other side has no anchor for its start, so it cannot be moved after a push.
      const canPlace = placements < MAX_PLACEMENTS && (!write.startAcross || head === write.anchor.commit);
      const anchor = canPlace ? await this.anchorAt(write.anchor, head) : undefined;
      if (anchor) this.begin(lookalikes(roots(snapshot.threads), write.body), anchor);
      landed = anchor && (await addThread(github, snapshot.pr, write, anchor));
      if (landed) continue;
      const current = await this.context.currentHead();
      if (current === head || placements >= MAX_PLACEMENTS) {
        this.waitForSettling();
        const why = anchor
          ? `GitHub has no line ${formatAnchor(anchor)} in the diff`
          : `A push (${shortSha(head)}) changed the code under this comment`;
        throw new Failure("refused", `${why}; move the comment to another line.`);
      }
      head = current;
    }
  }

  /** A published comment cannot be moved unseen, so it names its commit, and GitHub carries it past any later push. */
  private async publish(write: WriteOf<"thread">): Promise<Receipt> {
    const { github, snapshot } = this.context;
    let landed = await this.findThread(write);
    if (!landed) {
      const anchor = await this.anchorAt(write.anchor, snapshot.pr.head);
      if (!anchor) throw new Failure("refused", "A push changed the code under this comment; move it to another line.");
      this.begin(
        lookalikes(
          snapshot.threads.flatMap(({ comments }) => comments.slice(0, 1)),
          write.body,
        ),
        anchor,
      );
      const id = await publishThread(github, snapshot.pr, write.body, anchor).catch((cause: unknown) => {
        if (!(isFailure(cause, "refused") && cause.message.includes("one pending review"))) throw cause;
        throw new Failure("refused", "You have a pending review; edit this comment and send it to add it there.", {
          cause,
        });
      });
      landed = (await loadThreads(github, snapshot.pr.id)).find(({ comments }) => comments[0]?.id === id);
    }
    const [root] = landed?.comments ?? [];
    if (!landed || !root)
      throw new Failure("network", "GitHub does not list the comment yet.", { mayStillArrive: true });
    return { ...receiptOf(root), threadId: landed.id, anchor: landed.anchor };
  }

  private async findThread({ body }: WriteOf<"thread">): Promise<Thread | undefined> {
    const sentTo = this.delivery.attempt?.sentTo;
    if (!sentTo) return undefined;
    const { github, snapshot, locator } = this.context;
    const threads = await loadThreads(github, snapshot.pr.id, { asWritten: true });
    const paths = [sentTo.path, await locator.pathAt(sentTo, snapshot.pr.head)];
    return threads.find(({ anchor, comments: [root] }) => {
      const sameLines = anchor.side === sentTo.side && anchor.range?.end === sentTo.range?.end;
      const samePlace = paths.includes(anchor.path) && (sentTo.range ? sameLines : !anchor.range);
      return root && samePlace && this.isThisWrite(root, body);
    });
  }

  /** The very same lines at a head, or undefined if they were changed. */
  private async anchorAt(anchor: Anchor, head: string): Promise<Anchor | undefined> {
    const { locator, github } = this.context;
    const moved = await locator.relocate({ anchor }, head, { acrossFiles: false });
    if (moved?.fit === "exact") return moved.anchor;
    if (!moved && !(await locator.canRead({ ...anchor, commit: head, base: undefined }))) {
      throw new Failure(
        "network",
        `Cannot read the new head from ${github.repository.host} yet; it will be tried again.`,
      );
    }
    return undefined;
  }

  private async submit(write: WriteOf<"submit">): Promise<Receipt> {
    const { github, snapshot } = this.context;
    const [head, reviews, state] = await Promise.all([
      this.context.currentHead(),
      loadReviews(github, snapshot.pr.id),
      write.whileOpen && loadState(github, snapshot.pr.id),
    ]);
    const submitted = reviews.filter(({ mine, state }) => mine && state !== "PENDING");
    // A blank body keeps the one from the browser, and a push may have dismissed the review already.
    const isIt = (review: Review): boolean =>
      [REVIEW_STATE_OF[write.verdict], "DISMISSED"].includes(review.state) &&
      this.isThisWrite(review, write.body.trim() ? write.body : review.body);
    let review = this.delivery.attempt && submitted.find(isIt);
    if (!review) {
      this.waitForSettling();
      if (state && state !== "OPEN")
        throw new Failure(
          "refused",
          `The PR was ${state.toLowerCase()} before your review was sent; submit again if you still want to send it.`,
        );
      if (head !== write.head)
        throw new Failure(
          "refused",
          `The PR moved to ${shortSha(head)} after you saw it; look at what changed and submit again.`,
        );
      this.begin(submitted.map(({ id }) => id));
      review = await submitReview(github, snapshot.pr, write, pendingReview({ reviews })?.id).catch(
        (cause: unknown) => {
          // A review was started in the browser just now. The next try will submit that one.
          const isRace = isFailure(cause, "refused") && cause.message.includes("one pending review");
          throw isRace ? new Failure("network", cause.message, { cause }) : cause;
        },
      );
    }
    if (review.commit !== write.head) noteReviewedHead(review.id, write.head);
    return { reviewId: review.id, url: review.url };
  }

  /** GitHub marks whatever its head is, so that is checked before and after. A mark on an unseen head is taken off. */
  private async markViewed(write: WriteOf<"viewed">): Promise<Receipt> {
    const { github, snapshot } = this.context;
    const paths = viewedPaths(write);
    let mayHaveLanded = this.delivery.attempt !== undefined;
    let head = write.head && (await this.context.currentHead());
    if (head === write.head) {
      if (head) this.delivery.record({ at: Date.now(), known: [] });
      mayHaveLanded = true;
      head = (await setViewed(github, snapshot.pr, paths, write.viewed)) ?? head;
    }
    if (!write.head || head === write.head) return {};
    // The push may have taken one of the files out of the PR, which GitHub refuses.
    for (const path of mayHaveLanded ? paths : [])
      await setViewed(github, snapshot.pr, [path], false).catch((error: unknown) => {
        if (!isFailure(error, "refused", "not-found")) throw error;
      });
    return { movedTo: head };
  }

  private async remove(target: Omit<WriteOf<"delete">, "kind">): Promise<void> {
    await deleteComment(this.context.github, target).catch((error: unknown) => {
      if (!isFailure(error, "not-found")) throw error;
    });
  }

  private isThisWrite(found: Comment | Review, written: string): boolean {
    return isResultOf(this.delivery.attempt, written, found) && !this.delivery.claimed.has(found.id);
  }

  private begin(known: string[], sentTo?: Anchor): void {
    this.waitForSettling();
    this.delivery.record({
      at: Date.now(),
      known: [...new Set([...(this.delivery.attempt?.known ?? []), ...known])],
      sentTo,
    });
  }

  private waitForSettling(): void {
    const { attempt } = this.delivery;
    const retryAfterMs = attempt && !attempt.ended ? attempt.at + this.context.settleMs - this.startedAt : 0;
    if (retryAfterMs > 0 && retryAfterMs <= this.context.settleMs) {
      throw new Failure("network", "Waiting to see whether the last try arrived.", { retryAfterMs });
    }
  }
}

function lookalikes(comments: Comment[], body: string): string[] {
  return comments.filter((comment) => comment.mine && sameText(comment.body, body)).map(({ id }) => id);
}

function receiptOf({ id, reviewId, url, state }: Comment): Receipt {
  return { commentId: id, reviewId, url, pending: state === "pending" };
}
