import { isFailure, messageOf } from "../../base/failure.ts";
import { withDeliveredIds } from "../../review/writes/overlay.ts";
import { afterFailure, isUnsentId, type OutboxEntry, unsentId, type Write } from "../../review/writes/write.ts";
import { log } from "../../store/log.ts";
import type { Lane, Outbox } from "../../store/outbox.ts";
import type { Source } from "../sources/source.ts";

const MAX_DOUBLINGS = 6;
/** Delivered entries are kept this long, so that other editors and older caches can see what was sent. */
const RECEIPT_LIFE_MS = 86_400_000;

export const isWaiting = (entry: OutboxEntry): boolean => !entry.delivered && !entry.refusal;

/** Works through one lane of a review's outbox in order, for as long as the review runs. */
export class Sender {
  private running?: Promise<void>;
  private again = false;
  private failures = 0;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly source: Source,
    private readonly outbox: Outbox,
    private readonly lane: Lane,
    private readonly onChange: (entry?: OutboxEntry) => void,
    private readonly signal: AbortSignal,
    private readonly retryMs = 1000,
  ) {
    signal.addEventListener("abort", () => clearTimeout(this.timer));
  }

  /** Tries now. Resolves when all is sent or a later try is planned. */
  flush(): Promise<void> {
    this.again = true;
    this.running ??= Promise.resolve().then(() => this.run());
    return this.running;
  }

  /** Tries now, unless a try is already under way or planned. */
  nudge(): void {
    if (!this.timer && !this.running) void this.flush();
  }

  private readonly isDue = (entry: OutboxEntry): boolean =>
    isWaiting(entry) && (entry.write.kind === "viewed") === (this.lane === "viewed");

  private async run(): Promise<void> {
    let waitMs: number | undefined;
    while (this.again && !this.signal.aborted) {
      this.again = false;
      clearTimeout(this.timer);
      [this.timer, waitMs] = [undefined, undefined];
      try {
        if (!this.outbox.list().some(this.isDue)) continue;
        const mine = await this.outbox.asSender(this.lane, (lost) => this.drain(lost));
        // Another process holds the lock, or added an entry while we did.
        if (!mine) waitMs = this.retryMs;
        else this.again ||= this.outbox.list().some(this.isDue);
        if (mine) this.failures = 0;
      } catch (error) {
        if (!this.signal.aborted) log("A write is delayed", error);
        const backoff = this.retryMs * 2 ** Math.min(this.failures++, MAX_DOUBLINGS);
        waitMs = (isFailure(error) ? error.detail.retryAfterMs : undefined) || backoff;
      }
    }
    this.running = undefined;
    if (waitMs !== undefined && !this.signal.aborted) this.timer = setTimeout(() => void this.flush(), waitMs);
  }

  private async drain(lost: AbortSignal): Promise<void> {
    while (!lost.aborted && !this.signal.aborted) {
      const entries = this.outbox.list();
      const next = entries.find(this.isDue);
      if (!next) return this.prune(entries);
      if (!this.foldAmendment(entries)) await this.send(next, entries, lost);
    }
  }

  /** Applies an edit or deletion to a comment that is still unsent, so that nobody sees the first version. */
  private foldAmendment(entries: OutboxEntry[]): boolean {
    for (const amendment of entries.filter(this.isDue)) {
      const { write } = amendment;
      if (write.kind !== "edit" && write.kind !== "delete") continue;
      const target = entries.find((entry) => unsentId(entry) === write.commentId);
      if (!target || target.delivered || (target.attempt && !target.refusal) || !("body" in target.write)) continue;
      // Replies need the thread that this comment opens.
      const hasReplies = entries.some(
        ({ write: other }) => other.kind === "reply" && other.threadId === write.commentId,
      );
      if (write.kind === "delete" && hasReplies && !target.refusal) continue;
      if (write.kind === "delete") this.outbox.remove(target);
      else
        this.outbox.save({
          ...target,
          write: { ...target.write, body: write.body },
          refusal: undefined,
          attempt: undefined,
        });
      this.outbox.remove(amendment);
      this.onChange();
      return true;
    }
    return false;
  }

  private async send(first: OutboxEntry, entries: OutboxEntry[], lost: AbortSignal): Promise<void> {
    let entry = first;
    const save = (change: Partial<OutboxEntry>): void => {
      lost.throwIfAborted();
      entry = this.outbox.save({ ...entry, ...change });
    };
    const write = withDeliveredIds(entry.write, entries);
    const refusal = this.reasonToHold(entry, write, entries);
    try {
      if (refusal) save({ refusal, delay: undefined });
      else if (write.kind === "delete" && isUnsentId(write.commentId)) this.outbox.remove(entry);
      else {
        const claimed = new Set(entries.flatMap(({ write, delivered }) => idsClaimedBy(write, delivered?.receipt)));
        const record = (attempt: OutboxEntry["attempt"]): void => {
          this.signal.throwIfAborted();
          if (!this.outbox.has(entry)) throw new Error("The write was dropped.");
          save({ attempt });
        };
        const receipt = await this.source.deliver(write, { id: entry.id, attempt: entry.attempt, claimed, record });
        save({ delivered: { at: Date.now(), receipt }, delay: undefined });
      }
    } catch (error) {
      this.signal.throwIfAborted();
      // Saving now would bring back a write that the user has dropped.
      if (!this.outbox.has(entry)) return;
      // A storage error such as a full disk is not a refusal by GitHub, and the recorded attempt must be kept.
      const isFinal = isFailure(error, "refused", "not-found", "usage") && !isStorageError(error);
      const ownAttempt = entry.attempt !== first.attempt && entry.attempt;
      const attempt = ownAttempt ? afterFailure(ownAttempt, error) : entry.attempt;
      save(isFinal ? { attempt, refusal: messageOf(error), delay: undefined } : { attempt, delay: messageOf(error) });
      if (!isFinal) throw error;
    } finally {
      if (!this.signal.aborted) this.onChange(entry);
    }
  }

  private reasonToHold(entry: OutboxEntry, write: Write, entries: OutboxEntry[]): string | undefined {
    const { viewer } = this.source.snapshot;
    if (this.source.can.signIn && entry.author !== viewer)
      return `It was written as ${entry.author}, and you are now ${viewer}.`;
    const target =
      "threadId" in write ? write.threadId : "commentId" in write && write.kind !== "delete" ? write.commentId : "";
    if (isUnsentId(target)) return "The comment that it belongs to was never sent; send that first, then retry.";
    const leftOut = entries.some(
      (other) => other.id < entry.id && other.refusal && ["thread", "reply"].includes(other.write.kind),
    );
    return write.kind === "submit" && leftOut && !entry.attempt
      ? "A comment of this review was refused; move or drop it, then retry."
      : undefined;
  }

  private prune(entries: OutboxEntry[]): void {
    if (entries.some(({ delivered }) => !delivered)) return;
    for (const entry of entries)
      if ((entry.delivered?.at ?? 0) < Date.now() - RECEIPT_LIFE_MS) this.outbox.remove(entry);
  }
}

/**
 * The ids that belong to this write. A reply sent with no pending review creates a review of its own, which a later
 * submit must not mistake for its result.
 */
function idsClaimedBy(write: Write, receipt: NonNullable<OutboxEntry["delivered"]>["receipt"] | undefined): string[] {
  const review = write.kind === "submit" || !receipt?.pending ? receipt?.reviewId : undefined;
  // An edit may have given an older comment the same text.
  const edited = write.kind === "edit" ? write.commentId : undefined;
  return [receipt?.commentId, review, edited].filter((id) => id !== undefined);
}

function isStorageError({ cause }: Error): boolean {
  return cause instanceof Error && "syscall" in cause;
}
