import { join } from "node:path";
import { NOISE_KINDS } from "../../../review/changes/part.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { Comparison } from "../../../session/compare/comparison.ts";
import { type Progress, Reading } from "../../../session/reading/analysed-diff.ts";
import type { SessionState } from "../../../session/session.ts";
import { ReadMarks } from "../../../store/read-marks.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Host } from "../../core/host.ts";

interface Running {
  key: string;
  reading: Reading;
  stop: AbortController;
}

/** Starts to follow a review's changes, unless that has begun. */
export function readingsOf(host: Host, review: ActiveReview): Readings {
  review.readings ??= new Readings(host, review);
  return review.readings;
}

/** Keeps a review's whole change and its scope analysed, and its viewed files in step with what is read. */
export class Readings {
  private readonly store: ReadMarks;
  private running: Running[] = [];
  private last?: { spec: string | undefined; reading: Reading };
  private checkedState?: SessionState;

  constructor(
    private readonly host: Host,
    private readonly review: ActiveReview,
  ) {
    this.store = new ReadMarks(join(review.session.source.folder, "read"));
    review.painters.push(() => this.follow());
    review.disposers.add(() => this.keepOnly([]));
    this.follow();
  }

  /** The scope as it is shown. After a push, the last one stays until the new one is analysed. */
  get shown(): Reading | undefined {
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
  async analysed(): Promise<Reading> {
    const latest = this.of(await this.review.compared());
    const reading = this.shown ?? latest;
    await reading.analyse();
    return reading;
  }

  /** The whole change, once it is analysed. */
  async whole(): Promise<Reading> {
    await this.review.wholeDiff();
    const reading = this.of(this.review.whole as Comparison);
    await reading.analyse();
    return reading;
  }

  /** Reads all of a file's present changes, or none, for a viewed mark that the user has just set or taken off. */
  async followViewed(path: string, isViewed: boolean): Promise<void> {
    const { shown, review } = this;
    // Just after a push the user still sees the version before it.
    const isLatest = review.comparison && review.whole && shown === this.of(review.comparison);
    const readings = new Set([shown ?? [], isLatest && review.whole ? this.of(review.whole) : []].flat());
    for (const reading of readings) {
      await reading.analyse();
      const file = reading.comparison.fileAt(path);
      if (!file) continue;
      reading.setRead(file.path, isViewed);
      reading.noteViewed(file, isViewed);
    }
  }

  private of(comparison: Comparison): Reading {
    const { review, host } = this;
    const kinds = NOISE_KINDS.filter((kind) => host.options[`changes.fold.${kind}`]);
    // A reload gives a new comparison of the same two versions.
    const key = [comparison.from, comparison.to, review.state.changes?.head, ...kinds].join(" ");
    const known = this.running.find((one) => one.key === key);
    if (known) return known.reading;
    const { whole, session, repository } = review;
    const stop = new AbortController();
    const { contents } = session.source;
    const request = { contents, repository, comparison, kinds: new Set(kinds), base: whole?.from, signal: stop.signal };
    // By its name in the base, which a later push cannot change.
    const storedName = (file: ChangedFile): string =>
      whole?.fileAt(comparison.pathOf(file))?.oldPath ?? comparison.pathOf(file);
    const reading = new Reading(request, this.store, storedName);
    this.running.push({ key, reading, stop });
    reading.analyse().then(
      () => host.render(),
      (error: unknown) => host.fail(error),
    );
    return reading;
  }

  private keepOnly(readings: (Reading | undefined)[]): void {
    for (const { reading, stop } of this.running) if (!readings.includes(reading)) stop.abort();
    this.running = this.running.filter(({ reading }) => readings.includes(reading));
  }

  private follow(): void {
    const { whole, comparison, isStopped } = this.review;
    if (!whole || !comparison || isStopped) return;
    const all = this.of(whole);
    this.keepOnly([this.of(comparison), all]);
    if (all.isAnalysed) this.takeViewedMarks(all);
  }

  /** A file that was marked viewed elsewhere, such as in the browser, counts as read. */
  private takeViewedMarks(whole: Reading): void {
    const { state } = this.review;
    const isCurrent = !state.loading && !state.offline && whole.comparison.to === state.pr.head;
    if (!isCurrent || state === this.checkedState) return;
    this.checkedState = state;
    const viewed = new Set(state.viewed);
    const changed = whole.comparison.files.filter((file) => viewed.has(file.path) !== whole.hasTakenViewed(file));
    for (const file of changed) {
      if (viewed.has(file.path)) whole.setRead(file.path, true);
      whole.noteViewed(file, viewed.has(file.path));
    }
    if (changed.length > 0) void this.host.render();
  }
}
