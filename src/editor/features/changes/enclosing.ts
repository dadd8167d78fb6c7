// The function or type that a row is in: its name for the bar, and the key that shows all of it.
import { Failure } from "../../../base/failure.ts";
import { plainLine } from "../../../base/plain-text.ts";
import { type FileDiff, linesOn } from "../../../review/changes/file-diff.ts";
import type { Part } from "../../../review/changes/part.ts";
import { blocksAround, type NamedBlock, namedBlocks } from "../../../review/impact/enclosing.ts";
import { lineRange, type Side } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import { cut } from "../../ui/text/cells.ts";
import { withContext, withOpened } from "./folds.ts";
import type { ViewPress } from "./keys.ts";
import type { PageRow } from "./page.ts";
import { indexOfLine, isCode, lineOf, type ViewRow } from "./rows.ts";

const NAME_WIDTH = 48;
const known = new WeakMap<readonly string[], NamedBlock[]>();

function blocksOn(diff: FileDiff, side: Side): NamedBlock[] {
  const lines = linesOn(diff, side);
  const blocks = known.get(lines) ?? namedBlocks(diff.file.path, lines);
  known.set(lines, blocks);
  return blocks;
}

/** For the bar: first line, last line and name, over and over. */
export function namesOn(diff: FileDiff, side: Side): (number | string)[] {
  return blocksOn(diff, side).flatMap(({ lead, end, name }) => [lead, end, cut(plainLine(name), NAME_WIDTH)]);
}

/** Whether a fold or a gap holds some of a block's lines. */
function hides(row: ViewRow, side: Side, { lead, end }: NamedBlock): boolean {
  if (row.kind !== "fold" && row.kind !== "gap") return false;
  const [from, to] = side === "LEFT" ? [row.span.from, row.span.to] : [row.span.newFrom, row.span.newTo];
  return from < end && to >= lead;
}

/** Opens the innermost block round the cursor that is not all there, so a second press opens the one round that. */
export async function openEnclosing({ editor, review, view }: ViewPress, { block, row }: PageRow): Promise<void> {
  const { diff } = block.reading;
  // A gap's row names what the code below it is in.
  const { side, line } = row.kind === "gap" ? { side: "RIGHT" as const, line: row.span.newTo + 1 } : lineOf(row);
  const around = blocksAround(blocksOn(diff, side), Math.min(line, linesOn(diff, side).length));
  const wanted = around.find((one) => block.rows.some((other) => hides(other, side, one))) ?? around[0];
  if (!wanted) throw new Failure("usage", "This row is in no function or type.");

  const own = lineRange(wanted.lead, wanted.end);
  const inHead = (at: number): number => mapLines(diff.before, diff.after).place(lineRange(at)).range.start;
  const { start, end } = side === "LEFT" ? lineRange(inHead(own.start), inHead(own.end)) : own;
  const hidden = block.rows.filter((one) => hides(one, side, wanted));
  const isInside = ({ newFrom, newTo }: Part): boolean => newFrom < end && newTo >= start - 1;
  let folds = withContext(view.blocks.foldsOf(block.path), { newFrom: start - 1, newTo: end });
  for (const parts of hidden.map((one) => (one.kind === "fold" ? one.parts.filter(isInside) : [])))
    if (parts.length > 0) folds = withOpened(folds, parts);
  view.blocks.folds.set(block.path, folds);
  if (!isCode(row)) view.landing = { path: block.path, side, line };
  await view.paint(block.path);

  const { page, version, window } = view;
  const rowOf = (at: number): number =>
    page.startOf(block.path) + indexOfLine(page.block(block.path)?.rows ?? [], { side, line: at });
  if (window)
    await editor.shim.call("changes.reveal", {
      review: review.id,
      version,
      win: window.win,
      first: rowOf(own.start),
      last: rowOf(own.end),
    });
  if (hidden.length === 0) editor.notify(`All of ${wanted.name} is shown.`);
}
