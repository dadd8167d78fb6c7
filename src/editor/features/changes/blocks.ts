import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { AnalysedDiff, AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Options } from "../../core/options.ts";
import { renderContextOf } from "../../core/render-context.ts";
import { fileFacts } from "../files/file-view.ts";
import { type Block, blockOf } from "./block.ts";
import { type FileFolds, NO_FOLDS } from "./folds.ts";
import { carriedFolds } from "./keep-place.ts";
import { isShown, Notes, notePainter } from "./notes.ts";
import { otherEndMarks, type TextArea } from "./other-end.ts";
import { isNarrow } from "./row-text.ts";
import { rowsOf, type ViewRow } from "./rows.ts";
import { splitBlockOf } from "./split.ts";

/** Gives a file's block, or undefined if the file has not loaded. `isNear` says that the cursor is not far from it. */
export type BlockBuilder = (file: ChangedFile, isNear: boolean) => Block | undefined;

/** A far file gets its boxes a frame later, or, with more threads than this, when the cursor comes near. */
const EAGER_THREADS = 150;

/** Lays out each file of the view, and again only when something that it shows has changed. */
export class Blocks {
  readonly notes: Notes;
  /** By a file's path. */
  readonly folds = new Map<string, FileFolds>();
  /** Whether noise and read changes are shown too. */
  showsAll = false;
  /** The reading of each file whose parts and lines `folds` names. */
  private readonly folded = new Map<string, AnalysedFile>();
  private readonly built = new Map<string, { inputs: unknown[]; block: Block; hasBoxes: boolean }>();

  constructor(
    private readonly review: ActiveReview,
    onChange: () => void,
  ) {
    this.notes = new Notes(review, onChange);
  }

  foldsOf(path: string): FileFolds {
    return this.folds.get(path) ?? NO_FOLDS;
  }

  /** A file's folds, in terms of a reading of it that may be newer than the last one asked for. */
  foldsFor(now: AnalysedFile): FileFolds {
    const { path } = now.diff.file;
    const old = this.folded.get(path);
    this.folded.set(path, now);
    if (old && this.folds.has(path)) this.folds.set(path, carriedFolds(this.foldsOf(path), old, now));
    return this.foldsOf(path);
  }

  builder(reading: AnalysedDiff, options: Options, area: TextArea): BlockBuilder {
    const { review, showsAll } = this;
    const { state, display } = review;
    const { width, tabstop } = area;
    const factsOf = fileFacts(review);
    const rendering = renderContextOf(options, review, width);
    const box = notePainter(options, review, width);
    const isFew = state.threads.length <= EAGER_THREADS;
    return (file, isNear) => {
      const analysed = reading.file(file.path);
      if (!analysed) return undefined;
      const pathInPr = reading.comparison.pathOf(file);
      const facts = factsOf(pathInPr);
      const folds = this.foldsFor(analysed);
      const all = this.notes.placedIn(pathInPr, analysed.diff);
      const known = this.built.get(file.path);
      const hasBoxes = all.length > 0 && (isNear || (known !== undefined && (known.hasBoxes || isFew)));
      const inputs = [
        analysed,
        folds,
        showsAll,
        display.split,
        isNarrow(width),
        options,
        facts.viewed,
        facts.isViewed,
        facts.threads,
        review.shownPaths.get(file.path),
        all,
        hasBoxes,
      ];
      // Only virtual lines depend on these.
      const extra = [width, tabstop, state.drafts, display.resolvedBoxes];
      const compared = hasBoxes || known?.block.picture.marks.length ? [...inputs, ...extra] : inputs;
      if (known && compared.every((input, at) => input === known.inputs[at])) return known.block;
      const placed = all.filter((one) => isShown(one, review, options));
      const rows = rowsOf(analysed, folds, placed, showsAll);
      const marksOf = (shown: ViewRow[]) => otherEndMarks(reading, analysed.diff, shown, area);
      const parts = { reading: analysed, rows, placed, facts, rendering, box: hasBoxes ? box : undefined };
      const block = display.split ? splitBlockOf(parts, marksOf) : blockOf({ ...parts, marks: marksOf(rows) });
      this.built.set(file.path, { inputs: [...inputs, ...extra], block, hasBoxes });
      return block;
    };
  }
}
