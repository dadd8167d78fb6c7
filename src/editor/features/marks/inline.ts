// Gathers what the inline diff shows: the changes, the colours of deleted lines, and the threads on them.
import type { LineMap } from "../../../review/lines/line-map.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import { changesIn } from "../../core/documents.ts";
import type { Editor } from "../../core/editor.ts";
import { type Placed, placeIn } from "../../core/placement.ts";
import { readSyntax, syntaxOf } from "../../ui/colours/syntax.ts";
import { requireTints } from "../../ui/colours/tints.ts";
import { chunksOf, type Span } from "../../ui/surfaces/frame.ts";
import { inlineDiffMarks } from "./inline-diff.ts";
import type { Mark } from "./view.ts";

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
  const under = new Map<number, unknown[]>();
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
