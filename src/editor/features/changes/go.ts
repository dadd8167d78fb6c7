// Moving the cursor in the changes view.
import type { Part } from "../../../review/changes/part.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { FileLine } from "../../rpc/context.ts";
import type { Block } from "./block.ts";
import { withContext, withOpened } from "./folds.ts";
import { indexOfLine, isCode, rowsOfParts } from "./rows.ts";
import type { ChangesView } from "./view.ts";

/** Rows left above a change that is scrolled to: its context and the row over that. */
const MARGIN = 4;
/** Rows that are kept in sight under a line with a thread. */
const NOTE_ROWS = 6;
const TRIES = 4;

/** Goes to the rows that `find` picks in a file, by their indexes. Resolves to false if the view lacks that file. */
export async function goToRows(
  editor: Editor,
  review: ActiveReview,
  view: ChangesView,
  path: string,
  find: (block: Block) => [first: number, last: number],
): Promise<boolean> {
  // A frame may land between ours and the move.
  for (let tries = 0; tries < TRIES; tries++) {
    await view.paint(path);
    const { page, version, window } = view;
    const block = page.block(path);
    if (!block || !window) continue;
    const [first, last] = find(block);
    const start = page.startOf(path);
    const to = { row: start + first, last: start + last, margin: first === 0 ? 0 : Math.min(first, MARGIN) };
    view.placedRow = to.row;
    if (await editor.shim.call("changes.go", { review: review.id, version, win: window.win, ...to })) return true;
  }
  return false;
}

export function goToParts(
  editor: Editor,
  review: ActiveReview,
  view: ChangesView,
  path: string,
  parts: readonly Part[],
): Promise<boolean> {
  const folds = view.blocks.foldsOf(path);
  if (folds.isOpen === false) view.blocks.folds.set(path, { ...folds, isOpen: undefined });
  return goToRows(editor, review, view, path, ({ rows }) => rowsOfParts(rows, parts));
}

/** With `opens`, a fold or gap that holds the line is opened. Otherwise the cursor goes to its row. */
export async function goToLine(
  editor: Editor,
  review: ActiveReview,
  view: ChangesView,
  place: FileLine,
  { opens = false } = {},
): Promise<boolean> {
  const { path, line } = place;
  const { blocks } = view;
  if (opens && line > 0) {
    blocks.folds.set(path, { ...blocks.foldsOf(path), isOpen: true });
    await view.paint(path);
    const rows = view.page.block(path)?.rows ?? [];
    const row = rows[indexOfLine(rows, place)];
    if (row?.kind === "fold") blocks.folds.set(path, withOpened(blocks.foldsOf(path), row.parts));
    else if (!isCode(row))
      blocks.folds.set(path, withContext(blocks.foldsOf(path), { newFrom: line - 1, newTo: line }));
  }
  return goToRows(editor, review, view, path, ({ rows, under }) => {
    const index = indexOfLine(rows, place);
    return [index, under.has(index) ? index + NOTE_ROWS : index];
  });
}

/** With nothing left to go to, shows the files above the cursor rather than the empty rows below it. */
export async function fillWindow({ shim }: Editor, review: ActiveReview, view: ChangesView): Promise<void> {
  await view.paint();
  const { window, version, page } = view;
  if (!window?.changes) return;
  const margin = window.changes.height - (page.length - window.line) - 2;
  const to = { row: window.line, last: page.length, margin };
  if (margin > window.line - window.changes.top)
    await shim.call("changes.go", { review: review.id, version, win: window.win, ...to });
}

export async function goToTop({ shim }: Editor, review: ActiveReview, view: ChangesView): Promise<void> {
  for (let tries = 0; tries < TRIES; tries++) {
    await view.paint();
    const { version, window } = view;
    view.placedRow = 1;
    const to = { row: 1, last: 1, margin: 0 };
    if (!window || (await shim.call("changes.go", { review: review.id, version, win: window.win, ...to }))) return;
  }
}
