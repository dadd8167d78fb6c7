// What the fold keys do in the changes view. Its folds are the host's, not Neovim's.
import { isHuge } from "../../../review/changes/file-diff.ts";
import { type FileFolds, NO_FOLDS, withClosed, withContext, withGapOpened, withOpened } from "./folds.ts";
import type { PageRow } from "./page.ts";
import { partsToOpen, type ViewRow } from "./rows.ts";
import type { ChangesView } from "./view.ts";

function isClosed(row: ViewRow): boolean {
  return row.kind === "fold" || row.kind === "gap" || (row.kind === "file" && !row.isOpen);
}

function change({ blocks }: ChangesView, { block }: PageRow, how: (folds: FileFolds) => FileFolds): void {
  blocks.folds.set(block.path, how(blocks.foldsOf(block.path)));
}

export function openFold(view: ChangesView, pageRow: PageRow): void {
  const { block, row } = pageRow;
  if (row.kind === "fold") change(view, pageRow, (folds) => withOpened(folds, partsToOpen(row)));
  else if (row.kind === "gap") {
    const { folds, line } = withGapOpened(view.blocks.foldsOf(block.path), row.span, block.reading.diff.after.length);
    change(view, pageRow, () => folds);
    view.landing = { path: block.path, side: "RIGHT", line };
  } else if (row.kind === "file" && !row.isOpen) {
    // A file that folded by itself has nothing to show but its folds, so those open with it.
    const { parts, unreadLines } = block.reading;
    const isByItself = view.blocks.foldsOf(block.path).isOpen === undefined && unreadLines === 0;
    const isTooBig = isHuge(block.reading.diff);
    const hidden = parts.filter(({ kind }) => (isByItself || isTooBig) && (kind === "generated" || kind === "change"));
    change(view, pageRow, (folds) => (hidden.length > 0 ? withOpened(folds, hidden) : { ...folds, isOpen: true }));
  }
}

/** Closes the innermost thing that is open: a fold, context that was opened, or else the file. */
export function closeFold(view: ChangesView, pageRow: PageRow): void {
  const { row } = pageRow;
  const parts = row.kind === "opened" ? row.parts : "part" in row ? [row.part] : [];
  change(view, pageRow, (folds) => {
    const closed = withClosed(folds, parts);
    if (closed.opened.length < folds.opened.length) return closed;
    const line = row.kind === "context" ? row.line : 0;
    const context = folds.context.filter(({ newFrom, newTo }) => line <= newFrom || newTo < line);
    return context.length < folds.context.length ? { ...folds, context } : { ...NO_FOLDS, isOpen: false };
  });
}

export function toggleFold(view: ChangesView, pageRow: PageRow): void {
  (isClosed(pageRow.row) ? openFold : closeFold)(view, pageRow);
}

/** Shows every line of the file, changed or not. */
export function openWholeFile(view: ChangesView, pageRow: PageRow): void {
  const { parts, read, diff } = pageRow.block.reading;
  const isTooBig = isHuge(diff);
  const folded = parts.filter((part) => part.kind !== "change" || read.has(part) || isTooBig);
  const opened = { ...NO_FOLDS, opened: folded.map((part) => [part]) };
  change(view, pageRow, () => withContext(opened, { newFrom: 0, newTo: diff.after.length }));
}

export function showAll({ blocks }: ChangesView, showsAll = !blocks.showsAll): void {
  blocks.showsAll = showsAll;
  blocks.folds.clear();
}
