// Gathers what the inline diff shows: the changes, the colours of deleted lines, and the threads on them.
import { changedWords } from "../../../review/changes/words.ts";
import type { LineMap } from "../../../review/lines/line-map.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { changesIn } from "../../core/documents.ts";
import type { Editor } from "../../core/editor.ts";
import { type Placed, placeIn } from "../../core/placement.ts";
import type { Chunk, Mark } from "../../rpc/frames.ts";
import { CHANGE_GROUPS, tintedChunks, tintedRest, wordRuns } from "../../ui/colours/changed-lines.ts";
import { readSyntax, syntaxOf } from "../../ui/colours/syntax.ts";
import { requireTints } from "../../ui/colours/tints.ts";
import { chunksOf, type Span } from "../../ui/text/spans.ts";

const MAX_COLOURED_LINES = 2000;
const colouring = new WeakSet<readonly string[]>();

/** `rowsOf` draws an item that goes under a deleted line. Those items come back as `underDeleted`. */
export async function inlineDiff(
  editor: Editor,
  review: ActiveReview,
  document: Document,
  placed: Placed[],
  rowsOf: (one: Placed) => Span[][],
): Promise<{ marks: Mark[]; underDeleted: Set<Placed> }> {
  const [map] = await Promise.all([changesIn(review, document), requireTints(editor.shim)]);
  const underDeleted = new Set<Placed>();
  if (!map) return { marks: [], underDeleted };
  const deleted = deletedLines(map);
  void colour(editor, document.path, map.before, [...deleted].slice(0, MAX_COLOURED_LINES));
  const under = new Map<number, Chunk[][]>();
  for (const one of placed.filter(({ anchor }) => anchor.side === "LEFT" && anchor.range)) {
    const old = await placeIn(review, one, { side: "LEFT", lines: map.before, form: document.form });
    if (!old || !deleted.has(old.range.end)) continue;
    under.set(old.range.end, [...(under.get(old.range.end) ?? []), ...rowsOf(old).map(chunksOf)]);
    underDeleted.add(one);
  }
  return { marks: inlineDiffMarks(map, document.width, under), underDeleted };
}

function deletedLines({ edits }: LineMap): Set<number> {
  return new Set(edits.flatMap(({ from, to }) => Array.from({ length: to - from }, (_, at) => from + at + 1)));
}

/** The diff shows at once, and is painted again when the colours are there. */
async function colour(editor: Editor, path: string, before: readonly string[], lines: number[]): Promise<void> {
  const isMissing = (): boolean => lines.some((line) => !syntaxOf(before, line));
  if (colouring.has(before) || !isMissing()) return;
  colouring.add(before);
  try {
    while (isMissing()) await readSyntax(editor.shim, path, before, lines);
  } finally {
    colouring.delete(before);
  }
  await editor.render();
}

/**
 * The diff as marks on the new text: added lines tinted, deleted lines above their place, changed words stronger.
 * `under` has the virtual lines that go under each deleted line, by its number.
 */
function inlineDiffMarks(map: LineMap, width: number, under: ReadonlyMap<number, Chunk[][]>): Mark[] {
  const { before, after } = map;
  const marks: Mark[] = [];
  for (const { from, to, newFrom, newTo } of map.edits) {
    const words = changedWords(before.slice(from, to), after.slice(newFrom, newTo));
    for (let row = newFrom; row < newTo; row++) {
      marks.push({ row, opts: { end_row: row + 1, hl_group: CHANGE_GROUPS.added.line, hl_eol: true, priority: 50 } });
      const line = { kind: "added", text: after[row] ?? "", words: words.after[row - newFrom] ?? [] } as const;
      for (const [col, end_col, hl_group] of wordRuns(line))
        marks.push({ row, col, opts: { end_col, hl_group, priority: 150 } });
    }
    const deleted = before.slice(from, to).flatMap((text, offset) => {
      const line = from + offset + 1;
      const chunks = tintedChunks(
        { kind: "deleted", text, words: words.before[offset] ?? [] },
        syntaxOf(before, line) ?? [],
      );
      return [[...chunks, tintedRest("deleted", width)], ...(under.get(line) ?? [])];
    });
    if (deleted.length === 0) continue;
    const isAtEnd = newFrom >= after.length;
    marks.push({
      row: isAtEnd ? Math.max(0, after.length - 1) : newFrom,
      opts: { virt_lines: deleted, virt_lines_above: !isAtEnd },
    });
  }
  return marks;
}
