// Opens the folds that hold a match of the user's search. The pattern is Vim's, so the shim does the matching.
import { countLines, linesOn } from "../../../review/changes/file-diff.ts";
import type { Part } from "../../../review/changes/part.ts";
import type { Side } from "../../../review/lines/anchor.ts";
import type { Editor } from "../../core/editor.ts";
import type { MessageOf } from "../../rpc/messages.ts";
import type { Block } from "./block.ts";
import { withOpened } from "./folds.ts";
import { isCode } from "./rows.ts";
import { type ChangesView, openedView } from "./view.ts";

/** So much is matched in one call, which Neovim must finish before it reads a key. */
const CHARACTERS_A_CALL = 100_000;
/** Of a longer part, only the first matches are shown, with the lines round them. */
const MAX_OPENED_LINES = 2000;
const MAX_FOUND_LINES = 200;

interface FoldedLine {
  path: string;
  part: Part;
  side: Side;
  line: number;
  text: string;
}

export async function openMatches(editor: Editor, { review: id, pattern, retry }: MessageOf<"changes_search">) {
  const review = editor.host.reviews.all.find((one) => one.id === id);
  const view = review && openedView(review);
  if (view) {
    const paths = new Set<string>();
    for (const lines of inBatches(view.page.blocks)) {
      const found = await editor.shim.call("changes.match", { pattern, lines: lines.map(({ text }) => text) });
      for (const line of (found ?? []).flatMap((index) => lines[index] ?? [])) {
        show(view, line);
        paths.add(line.path);
      }
    }
    for (const path of paths) await view.paint(path);
  }
  if (retry) await editor.shim.call("changes.search_again", { review: id, keys: retry });
}

function* inBatches(blocks: readonly Block[]): Generator<FoldedLine[]> {
  let batch: FoldedLine[] = [];
  let characters = 0;
  for (const block of blocks) {
    for (const line of foldedLinesOf(block)) {
      batch.push(line);
      characters += line.text.length + 1;
      if (characters < CHARACTERS_A_CALL) continue;
      yield batch;
      batch = [];
      characters = 0;
    }
  }
  if (batch.length > 0) yield batch;
}

function* foldedLinesOf({ path, reading: { diff, parts }, rows }: Block): Generator<FoldedLine> {
  const isClosed = !rows.some((row) => isCode(row) || row.kind === "fold");
  for (const part of isClosed ? parts : new Set(rows.flatMap((row) => (row.kind === "fold" ? row.parts : [])))) {
    for (const side of ["LEFT", "RIGHT"] as const) {
      const lines = linesOn(diff, side);
      const [from, to] = side === "LEFT" ? [part.from, part.to] : [part.newFrom, part.newTo];
      for (let at = from; at < to; at++) yield { path, part, side, line: at + 1, text: lines[at] ?? "" };
    }
  }
}

function show({ blocks }: ChangesView, { path, part, side, line }: FoldedLine): void {
  const folds = blocks.foldsOf(path);
  const { found = [] } = folds;
  if (countLines([part]) <= MAX_OPENED_LINES) {
    const isOpen = folds.opened.some((group) => group.includes(part));
    blocks.folds.set(path, isOpen ? { ...folds, isOpen } : withOpened(folds, [part]));
  } else
    blocks.folds.set(path, { ...folds, isOpen: true, found: [...found, { side, line }].slice(0, MAX_FOUND_LINES) });
}
