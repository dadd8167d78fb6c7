// The threads, drafts and annotations that stand under the lines of the changes view.
import { plainLines } from "../../../base/plain-text.ts";
import { type FileDiff, linesOn } from "../../../review/changes/file-diff.ts";
import type { Side } from "../../../review/lines/anchor.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { shownFindings } from "../../core/findings.ts";
import type { Options } from "../../core/options.ts";
import { itemsByPath, type MarkedItem, type Placed, placeIn } from "../../core/placement.ts";
import { cutSpans, wrap } from "../../ui/text/cells.ts";
import { span } from "../../ui/text/rows.ts";
import type { Span } from "../../ui/text/spans.ts";
import { separated } from "../../ui/text/spans.ts";
import { boxPainter } from "../threads/boxes.ts";
import { remarkOf } from "../threads/comment-view.ts";
import { threadLabels } from "../threads/labels.ts";

/** Neovim cannot scroll through virtual lines that are taller than the window. */
const MAX_BOX_ROWS = 14;
const MAX_ANNOTATION_ROWS = 4;
const LEVEL_GROUPS = { FAILURE: "FudeError", WARNING: "FudeWarning", NOTICE: "FudeComment" };
const NONE: readonly Placed[] = [];

interface FileNotes {
  diff: FileDiff;
  items: MarkedItem[];
  placed: readonly Placed[];
}

const subjectOf = (item: MarkedItem | undefined): unknown => item?.thread ?? item?.draft ?? item?.annotation;

/** Finds where each file's items are in its diff. Some need a fetch, so they arrive when they can. */
export class Notes {
  private readonly byPath = new Map<string, FileNotes>();
  /** Placements that are under way. */
  readonly pending = new Set<Promise<unknown>>();

  constructor(
    private readonly review: ActiveReview,
    private readonly onPlaced: () => void,
  ) {}

  /** The same list until something in it changes. `path` is the PR's name for the file. */
  placedIn(path: string, diff: FileDiff): readonly Placed[] {
    const written = itemsByPath(this.review.state).get(path);
    const found = shownFindings(this.review).notes.get(path);
    const items = written && found ? [...written, ...found] : (written ?? found);
    if (!items) return NONE;
    const known = this.byPath.get(path);
    const isSameText = known?.diff === diff;
    const isSame = (item: MarkedItem, at: number): boolean =>
      subjectOf(item) === subjectOf(known?.items[at]) && item.anchor === known?.items[at]?.anchor;
    if (isSameText && (known.items === items || (known.items.length === items.length && items.every(isSame)))) {
      known.items = items;
      return known.placed;
    }
    const fileNotes = { diff, items, placed: isSameText ? known.placed : NONE };
    this.byPath.set(path, fileNotes);
    const work = this.place(fileNotes).finally(() => this.pending.delete(work));
    this.pending.add(work);
    return fileNotes.placed;
  }

  private async place(fileNotes: FileNotes): Promise<void> {
    const { diff, items } = fileNotes;
    const all = items.map(async (item): Promise<Placed | undefined> => {
      const place = (side: Side) => {
        const lines = linesOn(diff, side);
        return lines.length > 0 || !item.anchor.range ? placeIn(this.review, item, { side, lines }) : undefined;
      };
      // A thread on a line of a file that has since been deleted stands under the deleted line.
      const side = diff.after.length === 0 ? "LEFT" : item.anchor.side;
      const found = await place(side);
      return found && { ...found, anchor: { ...found.anchor, side } };
    });
    fileNotes.placed = (await Promise.all(all)).filter((one) => one !== undefined);
    this.onPlaced();
  }
}

export function isShown({ thread, draft }: Placed, { display }: ActiveReview, options: Options): boolean {
  if (draft) return options["drafts.enabled"];
  if (thread?.answerId) return true;
  return (!thread?.isOutdated || options["outdated.show"]) && (!thread?.isResolved || display.resolvedBoxes);
}

export function notePainter(options: Options, review: ActiveReview, width: number): (one: Placed) => Span[][] {
  const box = boxPainter(options, review, width);
  return (one) => {
    const { thread, annotation } = one;
    if (annotation) {
      const text = span(`● ${plainLines(annotation.message).join(" ")}`, LEVEL_GROUPS[annotation.level]);
      return wrap([text], width, [span("  ")]).slice(0, MAX_ANNOTATION_ROWS);
    }
    const [root] = thread?.comments ?? [];
    if (thread?.isResolved && !thread.answerId && root) {
      const summary = span(`${root.author}: ${remarkOf(root).title}`, "FudeMuted");
      return [
        cutSpans(separated([span("╰─", "FudeMuted"), ...threadLabels(thread, options, one.fit), summary]), width),
      ];
    }
    return box(one, MAX_BOX_ROWS);
  };
}
