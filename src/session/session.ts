import { existsSync, type FSWatcher, watch } from "node:fs";
import { join } from "node:path";
import { isFailure, messageOf } from "../base/failure.ts";
import { realPath } from "../git/paths.ts";
import type { Anchor } from "../review/lines/anchor.ts";
import type { AnySnapshot, Thread } from "../review/model/pull-request.ts";
import type { Draft } from "../review/writes/draft.ts";
import { deliveredId, overlay } from "../review/writes/overlay.ts";
import { checkBody, type OutboxEntry, unsentId, type Write } from "../review/writes/write.ts";
import { Drafts } from "../store/drafts.ts";
import { makePrivateFolder } from "../store/files.ts";
import { log } from "../store/log.ts";
import { type Lane, Outbox } from "../store/outbox.ts";
import type { Relocation } from "./content/locator.ts";
import { isWaiting, Sender } from "./delivery/sender.ts";
import type { LoadOptions, Source } from "./sources/source.ts";

/** The source's snapshot with the outbox laid over it: what every surface shows. */
export interface SessionState extends AnySnapshot {
  /** Unsent and refused writes, oldest first. */
  outbox: OutboxEntry[];
  drafts: Draft[];
  /** Where threads written on an older head are now, by thread id. `undefined` for one whose file is gone. */
  relocated: ReadonlyMap<string, Relocation | undefined>;
  loading: boolean;
  /** Why the last load failed. */
  offline?: string;
}

export interface SessionOptions {
  /** Ends the session. */
  signal: AbortSignal;
  onChange?(): void;
  /** A write was delivered, delayed or refused. */
  onWrite?(entry: OutboxEntry): void;
  onProblem?(problem: string): void;
  /** The first pause before a failed write or load is tried again. */
  retryMs?: number;
}

const AFTER_PAINT_MS = 20;
const MAX_RECONNECT_MS = 60_000;

/** A running review: its state, what a user can do to it, and keeping both in step with the source. */
export class Session {
  readonly drafts: Drafts;
  private readonly outbox: Outbox;
  private readonly senders: Record<Lane, Sender>;
  private entries: OutboxEntry[];
  private local: Pick<SessionState, "drafts" | "relocated" | "loading" | "offline">;
  private shown?: SessionState;
  private loading?: Promise<void>;
  private queuedLoad?: Promise<void>;
  private isQueuedReported?: boolean;
  private reconnect?: NodeJS.Timeout;
  private failedLoads = 0;
  private onLoadBegun?: () => void;
  private readonly loadBegun = new Promise<void>((resolve) => {
    this.onLoadBegun = resolve;
  });

  constructor(
    readonly source: Source,
    private readonly options: SessionOptions,
  ) {
    const reported = new Set<string>();
    const report = (problem: string): void => {
      if (!reported.has(problem)) options.onProblem?.(problem);
      reported.add(problem);
    };
    this.outbox = new Outbox(join(source.folder, "outbox"), report);
    this.drafts = new Drafts(join(source.folder, "drafts"), report);
    const sender = (lane: Lane) =>
      new Sender(source, this.outbox, lane, (entry) => this.onSent(entry), options.signal, options.retryMs);
    this.senders = { main: sender("main"), viewed: sender("viewed") };
    this.entries = this.outbox.list();
    this.local = { drafts: this.drafts.list(), relocated: new Map(), loading: true };
    options.signal.addEventListener("abort", () => clearTimeout(this.reconnect));
  }

  get state(): SessionState {
    this.shown ??= {
      ...overlay(this.source.snapshot, this.entries),
      ...this.local,
      outbox: this.entries.filter(({ delivered }) => !delivered),
    };
    return this.shown;
  }

  /** Follows what other processes add to this review. */
  watch(): void {
    const stop = this.source.watch?.(
      () => void this.reload({ isReported: true }).catch((error: unknown) => log("A reload failed", error)),
      (problem) => this.options.onProblem?.(problem),
    );
    let watcher: FSWatcher | undefined;
    try {
      makePrivateFolder(this.outbox.folder);
      watcher = watch(realPath(this.outbox.folder), (_, name) => name?.endsWith(".json") && this.onOutboxFile()).on(
        "error",
        () => undefined,
      );
    } catch (error) {
      log("The outbox cannot be watched", error);
    }
    this.options.signal.addEventListener("abort", () => {
      stop?.();
      watcher?.close();
    });
  }

  /**
   * Resolves when a load that began after this call has finished. Without a network, loading is retried in the
   * background.
   */
  reload(options: LoadOptions = {}): Promise<void> {
    if (!this.loading) {
      this.loading = this.load(options).finally(() => {
        this.loading = undefined;
      });
      return this.loading;
    }
    const next = (): Promise<void> => {
      this.queuedLoad = undefined;
      return this.reload({ isReported: this.isQueuedReported });
    };
    this.isQueuedReported = options.isReported && (!this.queuedLoad || this.isQueuedReported);
    this.queuedLoad ??= this.loading.then(next, next);
    return this.queuedLoad;
  }

  /** Waits for the first load, begun or not, and for one in progress, whatever their outcome. */
  async loaded(): Promise<void> {
    await this.loadBegun;
    await this.loading?.catch(() => undefined);
  }

  /** Queues a write. It is on disk and in `state` when this returns. If this throws, nothing was stored. */
  write(write: Write): OutboxEntry {
    if ("body" in write) checkBody(write.body);
    const entry = this.outbox.add(write, this.source.snapshot.viewer);
    this.readOutbox();
    // Sending waits until after the paint, because the user is waiting for the paint.
    setTimeout(() => this.nudge(), AFTER_PAINT_MS);
    return entry;
  }

  /** What was written from that moment on, delivered or not. */
  writesSince(time: string): Write[] {
    return this.entries.filter(({ createdAt, refusal }) => createdAt >= time && !refusal).map(({ write }) => write);
  }

  /** Tries waiting writes now. Resolves when they are sent or a later try is planned; viewed marks only if asked. */
  async flush({ withViewed = false } = {}): Promise<void> {
    const viewed = this.senders.viewed.flush();
    await Promise.all([this.senders.main.flush(), withViewed && viewed]);
  }

  /** Sends a refused write again, changed if `write` is given. */
  retry(entry: OutboxEntry, write = entry.write): void {
    if ("body" in write) checkBody(write.body);
    const current = this.outbox.list().find(({ id }) => id === entry.id);
    if (current?.refusal)
      this.outbox.save({
        ...current,
        write,
        refusal: undefined,
        attempt: write === entry.write ? current.attempt : undefined,
      });
    this.readOutbox();
    void this.flush();
  }

  drop(entry: OutboxEntry): void {
    const current = this.outbox.list().find(({ id }) => id === entry.id) ?? entry;
    const { kind } = current.write;
    // The comment may already be in flight, so a deletion is queued instead of just removing the entry.
    if (!current.refusal && (kind === "thread" || kind === "reply" || kind === "comment")) {
      this.write({ kind: "delete", commentId: unsentId(entry), where: kind === "comment" ? "conversation" : "thread" });
    } else if (!current.delivered) this.outbox.remove(current);
    this.readOutbox();
  }

  /** Puts one's own unpublished thread on other lines. */
  move({ comments }: Thread, anchor: Anchor): void {
    const [root, ...replies] = comments;
    if (!root) return;
    const refused = this.outbox.list().find((entry) => entry.refusal && unsentId(entry) === root.id);
    if (refused) return void this.retry(refused, { kind: "thread", anchor, body: root.body });
    // Add before deleting, because deleting a review's last comment would delete the review.
    const threadId = unsentId(this.write({ kind: "thread", anchor, body: root.body }));
    for (const { body } of replies) this.write({ kind: "reply", threadId, body });
    for (const { id } of comments.toReversed()) this.write({ kind: "delete", commentId: id, where: "thread" });
  }

  /** A thread by any id that it has had. */
  thread(id: string): Thread | undefined {
    const current = deliveredId(this.entries, id, "threadId");
    return this.state.threads.find((thread) => thread.id === current);
  }

  /** Call after changing `drafts`. */
  readDrafts(): void {
    this.change({ drafts: this.drafts.list() });
  }

  private async load(options: LoadOptions): Promise<void> {
    this.onLoadBegun?.();
    clearTimeout(this.reconnect);
    if (!options.quick && !options.isReported) this.change({ loading: true });
    try {
      await this.source.load(() => this.change(), options);
      this.failedLoads = 0;
      void this.flush();
      this.change({
        relocated: await this.relocateThreads(),
        loading: false,
        offline: undefined,
        drafts: this.drafts.list(),
      });
    } catch (error) {
      this.change({ loading: false, offline: messageOf(error) });
      if (isFailure(error, "network") && !this.options.signal.aborted) {
        const backoff = Math.min(MAX_RECONNECT_MS, (this.options.retryMs ?? 1000) * 2 ** this.failedLoads++);
        this.reconnect = setTimeout(
          () => void this.reload().catch(() => undefined),
          error.detail.retryAfterMs || backoff,
        );
        if (this.local.relocated.size === 0) this.change({ relocated: await this.relocateThreads() });
      }
      throw error;
    }
  }

  private async relocateThreads(): Promise<SessionState["relocated"]> {
    const { locator } = this.source;
    const { pr, threads } = this.state;
    const older = threads.filter(({ anchor }) => anchor.commit !== pr.head);
    return new Map(
      await Promise.all(older.map(async (thread) => [thread.id, await locator.relocate(thread, pr.head)] as const)),
    );
  }

  private onSent(entry?: OutboxEntry): void {
    this.readOutbox();
    if (!entry) return;
    this.options.onWrite?.(entry);
    const landedOn = entry.delivered?.receipt.anchor?.commit ?? entry.delivered?.receipt.movedTo;
    const headMoved = landedOn !== undefined && landedOn !== this.state.pr.head;
    const isNews =
      entry.refusal || headMoved || (entry.delivered && (entry.write.kind === "submit" || this.local.offline));
    if (isNews) this.reload().catch(() => undefined);
  }

  private onOutboxFile(): void {
    // The write may have been one of the drafts, sent from another editor.
    if (this.local.drafts.some(({ target }) => !existsSync(this.drafts.slot(target).file))) this.readDrafts();
    const before = JSON.stringify(this.state.outbox);
    const [entries, known] = [this.outbox.list(), this.entries.length];
    if (entries.length === known && JSON.stringify(entries.filter(({ delivered }) => !delivered)) === before) return;
    this.readOutbox();
    // The process that wrote it may die before sending it.
    if (entries.some(isWaiting)) this.nudge();
  }

  private nudge(): void {
    for (const sender of Object.values(this.senders)) sender.nudge();
  }

  private readOutbox(): void {
    this.entries = this.outbox.list();
    this.change();
  }

  private change(local: Partial<Session["local"]> = {}): void {
    this.local = { ...this.local, ...local };
    this.shown = undefined;
    if (!this.options.signal.aborted) this.options.onChange?.();
  }
}
