// Side by side. Both windows get a block with the same number of rows, and each row stands for some line in both,
// so whatever works on a row of the view works in either window.
import type { Side } from "../../../review/lines/anchor.ts";
import type { Mark } from "../../rpc/frames.ts";
import { type Block, type BlockParts, blockOf } from "./block.ts";
import { type CodeRow, isCode, type ViewRow } from "./rows.ts";

type LineRow = CodeRow | Extract<ViewRow, { kind: "dropped" }>;

const partOf = (row: ViewRow | undefined) => row && ("part" in row ? row.part : "within" in row && row.within);

function beside(own: LineRow | undefined, other: LineRow | undefined): ViewRow {
  if (!own) return { ...(other as LineRow), isAcross: true };
  return isCode(own) && isCode(other) ? { ...own, opposite: other } : own;
}

/** Puts the lines that each part takes away beside those that it adds. */
function sideBySide(rows: readonly ViewRow[]): Record<Side, ViewRow[]> {
  const sides: Record<Side, ViewRow[]> = { LEFT: [], RIGHT: [] };
  for (let at = 0, end = 1; at < rows.length; at = end++) {
    const first = rows[at] as ViewRow;
    const part = partOf(first);
    while (part && partOf(rows[end]) === part) end++;
    const lines = part ? (rows.slice(at, end) as LineRow[]) : [];
    const gone = lines.filter(({ kind }) => kind !== "added");
    const added = lines.filter(({ kind }) => kind === "added");
    for (let offset = 0; offset < Math.max(gone.length, added.length); offset++) {
      sides.LEFT.push(beside(gone[offset], added[offset]));
      sides.RIGHT.push(beside(added[offset], gone[offset]));
    }
    if (part) continue;
    sides.LEFT.push(first);
    sides.RIGHT.push(first);
  }
  return sides;
}

/** The right window's block, which holds the left one's. `marksOf` gives the virtual lines of some rows. */
export function splitBlockOf(parts: Omit<BlockParts, "marks">, marksOf: (rows: ViewRow[]) => Mark[]): Block {
  const sides = sideBySide(parts.rows);
  const on = (side: Side): Block => {
    const rows = sides[side];
    const isAcross = (row: ViewRow | undefined) => isCode(row) && row.isAcross;
    return blockOf({ ...parts, side, rows, marks: marksOf(rows).filter(({ row }) => !isAcross(rows[row])) });
  };
  const left = on("LEFT");
  const right = on("RIGHT");
  const padding = paddingFor(left.picture.marks, right.picture.marks);
  right.picture.marks.push(...paddingFor(right.picture.marks, left.picture.marks));
  left.picture.marks.push(...padding);
  return { ...right, left };
}

/** Empty virtual lines, wherever the other side has more of them. */
function paddingFor(own: readonly Mark[], other: readonly Mark[]): Mark[] {
  return [false, true].flatMap((isAbove) => {
    const lacking = new Map<number, number>();
    const count = (marks: readonly Mark[], sign: number): void => {
      for (const { row, opts } of marks.filter(({ opts }) => Boolean(opts.virt_lines_above) === isAbove))
        lacking.set(row, (lacking.get(row) ?? 0) + sign * (opts.virt_lines?.length ?? 0));
    };
    count(other, 1);
    count(own, -1);
    return [...lacking]
      .filter(([, length]) => length > 0)
      .map(
        ([row, length]): Mark => ({
          row,
          opts: { virt_lines: Array.from({ length }, () => [[""]]), virt_lines_above: isAbove },
        }),
      );
  });
}
