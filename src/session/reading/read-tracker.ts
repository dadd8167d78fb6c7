// The one owner of "read" and "viewed". It needs no editor.
import { join } from "node:path";
import type { Repository } from "../../git/repository.ts";
import type { NoiseKind, Part } from "../../review/changes/part.ts";
import type { ChangedFile } from "../../review/model/pull-request.ts";
import { ReadMarks } from "../../store/read-marks.ts";
import type { Comparison } from "../compare/comparison.ts";
import type { Scope } from "../compare/scopes.ts";
import type { Session, SessionState } from "../session.ts";
import { AnalysedDiff, type Progress } from "./analysed-diff.ts";

/** The review whose reading is tracked. The comparisons are absent while they load. */
export interface TrackedReview {
  session: Session;
  repository: Repository;
  scope?: Pick<Scope, "spec">;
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
  private checkedState?: SessionState;

  constructor(
    private readonly review: TrackedReview,
    private readonly options: TrackerOptions,
  ) {
    this.store = new ReadMarks(join(review.session.source.folder, "read"));
  }

  /** The scope as it is shown. After a push, the last one stays until the new one is analysed. */
  get shown(): AnalysedDiff | undefined {
    const { comparison, scope } = this.review;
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

  /** Marks some parts of a file. It is viewed once all its changes in the whole review are read, and no longer if one is not. */
  async setRead(reading: AnalysedDiff, file: ChangedFile, parts: readonly Part[], isRead: boolean): Promise<void> {
    const whole = await this.whole();
    const { session } = this.review;
    reading.setRead(file.path, isRead, parts);
    const path = reading.comparison.pathOf(file);
    const inPr = whole.file(path);
    const viewed = inPr !== undefined && inPr.total > 0 && inPr.unreadLines === 0;
    if (!inPr || viewed !== isRead || viewed === session.state.viewed.includes(path)) return;
    whole.noteViewed(inPr.diff.file, viewed);
    session.write({ kind: "viewed", path, viewed });
  }

  /** Sets the mark at once. Resolves when the file's present changes have followed it, as read or unread. */
  async setViewed(path: string, isViewed: boolean): Promise<void> {
    this.review.session.write({ kind: "viewed", path, viewed: isViewed });
    const { shown, review } = this;
    // Just after a push the user still sees the version before it.
    const isLatest = review.comparison && review.whole && shown === this.of(review.comparison);
    const tracker = new Set([shown ?? [], isLatest && review.whole ? this.of(review.whole) : []].flat());
    for (const reading of tracker) {
      await reading.analyse();
      const file = reading.comparison.fileAt(path);
      if (!file) continue;
      reading.setRead(file.path, isViewed);
      reading.noteViewed(file, isViewed);
    }
  }

  private of(comparison: Comparison): AnalysedDiff {
    const { review, options } = this;
    const kinds = options.kinds();
    // A reload gives a new comparison of the same two versions.
    const key = [comparison.from, comparison.to, review.session.state.changes?.head, ...kinds].join(" ");
    const known = this.running.find((one) => one.key === key);
    if (known) return known.reading;
    const { whole, session, repository } = review;
    const stop = new AbortController();
    const { contents } = session.source;
    const request = { contents, repository, comparison, kinds: new Set(kinds), base: whole?.from, signal: stop.signal };
    // By its name in the base, which a later push cannot change.
    const storedName = (file: ChangedFile): string =>
      whole?.fileAt(comparison.pathOf(file))?.oldPath ?? comparison.pathOf(file);
    const reading = new AnalysedDiff(request, this.store, storedName);
    this.running.push({ key, reading, stop });
    reading.analyse().then(options.onChange, options.onError);
    return reading;
  }

  private keepOnly(tracker: (AnalysedDiff | undefined)[]): void {
    for (const { reading, stop } of this.running) if (!tracker.includes(reading)) stop.abort();
    this.running = this.running.filter(({ reading }) => tracker.includes(reading));
  }

  stop(): void {
    this.keepOnly([]);
  }

  /** Call after any change to the review. */
  follow(): void {
    const { whole, comparison } = this.review;
    if (!whole || !comparison) return;
    const all = this.of(whole);
    this.keepOnly([this.of(comparison), all]);
    if (all.isAnalysed) this.takeViewedMarks(all);
  }

  /** A file that was marked viewed elsewhere, such as in the browser, counts as read. */
  private takeViewedMarks(whole: AnalysedDiff): void {
    const { state } = this.review.session;
    const isCurrent = !state.loading && !state.offline && whole.comparison.to === state.pr.head;
    if (!isCurrent || state === this.checkedState) return;
    this.checkedState = state;
    const viewed = new Set(state.viewed);
    const changed = whole.comparison.files.filter((file) => viewed.has(file.path) !== whole.hasTakenViewed(file));
    for (const file of changed) {
      if (viewed.has(file.path)) whole.setRead(file.path, true);
      whole.noteViewed(file, viewed.has(file.path));
    }
    if (changed.length > 0) this.options.onChange();
  }
}
