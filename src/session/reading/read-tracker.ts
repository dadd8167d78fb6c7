// The one owner of "read" and "viewed". It needs no editor.

import { join } from "node:path";
import type { Repository } from "../../git/repository.ts";
import type { NoiseKind, Part } from "../../review/changes/part.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import { ReadMarks } from "../../store/read-marks.ts";
import type { Comparison } from "../compare/comparison.ts";
import type { Scope } from "../compare/scopes.ts";
import type { Session } from "../session.ts";
import { AnalysedDiff, isRead, type Progress } from "./analysed-diff.ts";
import { ViewedMarks } from "./viewed-marks.ts";

/** The review whose reading is tracked. The comparisons are absent while they load. */
export interface TrackedReview {
  session: Session;
  repository: Repository;
  scope?: Pick<Scope, "spec">;
  /** The scope is about to be replaced, so analysing it would be wasted. */
  isScopeStale?: boolean;
  whole: Comparison | undefined;
  /** The one on screen. */
  comparison: Comparison | undefined;
  compared(): Promise<Comparison>;
  wholeDiff(): Promise<unknown>;
}

interface TrackerOptions {
  /** The kinds of noise that fold now. */
  kinds(): NoiseKind[];
  onChange(): unknown;
  onError(error: unknown): void;
}

export type FileStatus = "yes" | "changed" | "no";
type PartsByPath = ReadonlyMap<string, readonly Part[]>;

interface Running {
  key: string;
  reading: AnalysedDiff;
  stop: AbortController;
}

/** Keeps a review's whole change and its scope analysed, and its viewed files in step with what is read. */
export class ReadTracker {
  private readonly store: ReadMarks;
  private running: Running[] = [];
  private last?: { spec: string | undefined; reading: AnalysedDiff };
  private readonly viewed: ViewedMarks;
  private lastNews?: string;
  private lastTurn = 0;

  constructor(
    private readonly review: TrackedReview,
    private readonly options: TrackerOptions,
  ) {
    this.store = new ReadMarks(join(review.session.source.folder, "read"));
    this.viewed = new ViewedMarks(review.session);
  }

  /** The scope as it is shown. After a push, the last one stays until the new one is analysed. */
  get shown(): AnalysedDiff | undefined {
    const { comparison, scope, isScopeStale } = this.review;
    if (isScopeStale && this.last) return this.last.reading;
    const now = comparison && this.of(comparison);
    const waits = this.last?.reading.isAnalysed && this.last.spec === scope?.spec && !now?.isAnalysed;
    if (now && !waits) this.last = { spec: scope?.spec, reading: now };
    return this.last?.reading;
  }

  get progress(): Progress | undefined {
    return this.shown?.isAnalysed ? this.shown.progress : undefined;
  }

  /** The shown scope, once it is analysed. */
  async analysed(): Promise<AnalysedDiff> {
    const latest = this.of(await this.review.compared());
    const reading = this.shown ?? latest;
    await reading.analyse();
    return reading;
  }

  /** The whole change, once it is analysed. */
  async whole(): Promise<AnalysedDiff> {
    await this.review.wholeDiff();
    const reading = this.of(this.review.whole as Comparison);
    await reading.analyse();
    return reading;
  }

  /** How a file of the shown scope stands: wholly read, changed since it was, or neither. `path` is the PR's name. */
  statusOf(path: string): FileStatus | undefined {
    const shown = this.last?.reading;
    const file = shown?.isAnalysed ? shown.file(shown.comparison.fileAt(path)?.path ?? "") : undefined;
    // With nothing to read, only the user's tick says that it is done.
    if (!file || file.total === 0) return undefined;
    if (file.unreadLines === 0) return "yes";
    return file.hasChanged || this.viewed.dismissed.has(path) ? "changed" : "no";
  }

  /** Marks parts as read, by their file's `path` in `shown`. Resolves to the turn, by which it can be undone. */
  async mark(shown: AnalysedDiff, parts: PartsByPath): Promise<number> {
    const whole = shown.isWhole ? shown : await this.whole();
    const turn = this.nextTurn();
    shown.coverRepeats(turn);
    // All is looked up before the first write, after which each file's repeats would be worked out again.
    const files = [...parts].map(([path, chosen]) => {
      const file = shown.file(path);
      const isDone = whole.file(file ? shown.comparison.pathOf(file.diff.file) : "")?.unreadLines === 0;
      const kind = shown.comparison.to === shown.head ? "latest" : isDone ? "revisited" : "earlier";
      const marked = new Set(chosen);
      const isFinished =
        shown.isWhole &&
        file?.changes.every((one) => one.parts.every((part) => marked.has(part) || file.read.has(part)));
      return { marks: shown.marksOf(path), chosen, kind, isFinished } as const;
    });
    for (const { marks, chosen, kind, isFinished } of files)
      marks?.mark(chosen, kind, turn, isFinished ? ViewedMarks.versionOf(marks, whole) : undefined);
    const paths = pathsInPr(shown, parts.keys());
    const finished = shown.isWhole
      ? []
      : paths.filter((path) => whole.file(path)?.unreadLines === 0 && whole.file(path)?.total);
    for (const marks of finished.map((path) => whole.marksOf(path)))
      marks?.mark([], "latest", turn, ViewedMarks.versionOf(marks, whole));
    this.viewed.follow(whole, paths);
    return turn;
  }

  async unmark(shown: AnalysedDiff, parts: PartsByPath): Promise<void> {
    const whole = shown.isWhole ? shown : await this.whole();
    for (const [path, chosen] of parts) shown.marksOf(path)?.unmark(chosen);
    this.viewed.follow(whole, pathsInPr(shown, parts.keys()));
  }

  /** Takes back what one turn marked in these files. */
  async undo(shown: AnalysedDiff, paths: readonly string[], turn: number): Promise<void> {
    const whole = shown.isWhole ? shown : await this.whole();
    for (const path of paths) shown.marksOf(path)?.undo(turn);
    this.viewed.follow(whole, pathsInPr(shown, paths));
  }

  /**
   * Marks all that the scope shows of a file, or takes that back. It becomes viewed only if the whole change then has
   * nothing unread in it. Resolves to the lines of it that other scopes still have unread.
   */
  async setViewed(path: string, isViewed: boolean): Promise<number> {
    const shown = await this.analysed();
    const whole = shown.isWhole ? shown : await this.whole();
    const file = shown.file(shown.comparison.fileAt(path)?.path ?? "");
    if (file) {
      const parts = file.changes.flatMap((change) => (isRead(file, change) === isViewed ? [] : change.parts));
      const own = new Map([[file.diff.file.path, parts]]);
      if (isViewed) await this.mark(shown, own);
      else if (shown.isWhole) shown.marksOf(path)?.unmark();
      else await this.unmark(shown, own);
    }
    const { total = 0, unreadLines = 0 } = whole.file(path) ?? {};
    const wasShown = total > 0 || (file !== undefined && shown.comparison.to === shown.head);
    if (!isViewed || (unreadLines === 0 && wasShown)) this.viewed.set(whole, [path], isViewed);
    this.options.onChange();
    return unreadLines;
  }

  stop(): void {
    this.keepOnly([]);
  }

  /** Call after any change to the review. */
  follow(): void {
    const { whole, comparison, session } = this.review;
    if (!whole || !comparison || this.review.isScopeStale) return;
    const [scoped, all] = [this.of(comparison), this.of(whole)];
    this.keepOnly([scoped, all, this.shown]);
    const { revision } = this.store;
    // Another editor's marks come in with a reload, or with the viewed marks that it shares through the outbox.
    const news = `${session.state.fetchedAt} ${session.state.viewed.length}`;
    if (news !== this.lastNews) this.store.refresh();
    this.lastNews = news;
    if (all.isAnalysed) this.viewed.reconcile(all, () => this.nextTurn());
    if (this.store.revision !== revision) this.options.onChange();
  }

  private nextTurn(): number {
    this.lastTurn = Math.max(Date.now(), this.lastTurn + 1);
    return this.lastTurn;
  }

  private of(comparison: Comparison): AnalysedDiff {
    const { review, options } = this;
    const kinds = options.kinds();
    const { whole, session, repository } = review;
    const head = whole?.to ?? comparison.to;
    // A reload gives a new comparison of the same two versions.
    const key = [comparison.from, comparison.to, whole?.from, head, ...kinds].join(" ");
    const known = this.running.find((one) => one.key === key);
    if (known) return known.reading;
    const stop = new AbortController();
    const { contents } = session.source;
    const request = { contents, repository, comparison, kinds: new Set(kinds), base: whole?.from, signal: stop.signal };
    // By its name in the base, which a later push cannot change.
    const storedName = (file: ChangedFile): string =>
      whole?.fileAt(comparison.pathOf(file))?.oldPath ?? comparison.pathOf(file);
    const isWhole = comparison.from === whole?.from && comparison.to === head;
    const reading = new AnalysedDiff(request, { store: this.store, storedName, isWhole }, head);
    this.running.push({ key, reading, stop });
    reading.analyse().then(options.onChange, options.onError);
    return reading;
  }

  private keepOnly(kept: (AnalysedDiff | undefined)[]): void {
    for (const { reading, stop } of this.running) if (!kept.includes(reading)) stop.abort();
    this.running = this.running.filter(({ reading }) => kept.includes(reading));
  }
}

function pathsInPr(shown: AnalysedDiff, paths: Iterable<string>): string[] {
  return [...paths].flatMap((path) => {
    const file = shown.file(path)?.diff.file;
    return file ? shown.comparison.pathOf(file) : [];
  });
}
