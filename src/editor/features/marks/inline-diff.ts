import { changedWords } from "../../../review/changes/words.ts";
import type { LineMap } from "../../../review/lines/line-map.ts";
import { runsOver, tintedChunks } from "../../ui/colours/runs.ts";
import { syntaxOf } from "../../ui/colours/syntax.ts";
import type { Mark } from "./view.ts";

/**
 * The diff as marks on the new text: added lines tinted, deleted lines above their place, changed words stronger.
 * `under` has the virtual lines that go under each deleted line, by its number.
 */
export function inlineDiffMarks(map: LineMap, width: number, under: ReadonlyMap<number, unknown[]>): Mark[] {
  const { before, after } = map;
  const marks: Mark[] = [];
  for (const { from, to, newFrom, newTo } of map.edits) {
    const words = changedWords(before.slice(from, to), after.slice(newFrom, newTo));
    for (let row = newFrom; row < newTo; row++) {
      marks.push({ row, opts: { end_row: row + 1, hl_group: "FudeAddedLine", hl_eol: true, priority: 50 } });
      const runs = runsOver(after[row] ?? "", words.after[row - newFrom] ?? [], "FudeChangedWord");
      for (let at = 0; at < runs.length; at += 3)
        marks.push({
          row,
          col: Number(runs[at]),
          opts: { end_col: runs[at + 1], hl_group: runs[at + 2], priority: 150 },
        });
    }
    const deleted = before.slice(from, to).flatMap((text, offset) => {
      const line = from + offset + 1;
      const runs = [
        ...(syntaxOf(before, line) ?? []),
        ...runsOver(text, words.before[offset] ?? [], "FudeRemovedWord"),
      ];
      return [
        [...tintedChunks(text, runs, "FudeRemovedLine"), [" ".repeat(width), "FudeRemovedLine"]],
        ...(under.get(line) ?? []),
      ];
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
