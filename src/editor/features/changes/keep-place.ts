// The reader's place survives whatever changes the view: the analysis, a reload, a push or another scope.

import { linesOn } from "../../../review/changes/file-diff.ts";
import type { Part } from "../../../review/changes/part.ts";
import { lineRange } from "../../../review/lines/anchor.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { FileLine } from "../../rpc/context.ts";
import { type FileFolds, withContext, withOpened } from "./folds.ts";
import type { Page, PageRow } from "./page.ts";
import { indexOfLine, isCode, lineOf } from "./rows.ts";

/** Where a row's line is in a newer reading of its file. */
function carried({ block, row }: PageRow, now: AnalysedFile): Omit<FileLine, "path"> {
  const { side, line } = lineOf(row);
  const [from, to] = [block.reading, now].map(({ diff }) => linesOn(diff, side));
  if (line === 0 || from === to || !from || !to) return { side, line };
  return { side, line: mapLines(from, to).place(lineRange(line)).range.start };
}

/** What the user opened stays open in a newer reading of the file, wherever its lines are now. */
export function carriedFolds(folds: FileFolds, old: AnalysedFile, now: AnalysedFile): FileFolds {
  if (old.found === now.found || folds.opened.length + folds.context.length === 0) return folds;
  const map = mapLines(old.diff.after, now.diff.after);
  const moved = (line: number): number => map.place(lineRange(line + 1)).range.start - 1;
  const twinOf = (part: Part): Part | undefined =>
    now.parts.includes(part)
      ? part
      : now.parts.find(
          ({ kind, from, to, newFrom, newTo }) =>
            kind === part.kind &&
            from === part.from &&
            to === part.to &&
            newTo - newFrom === part.newTo - part.newFrom &&
            (newFrom === newTo || newFrom === moved(part.newFrom)),
        );
  return {
    ...folds,
    opened: folds.opened.map((group) => group.flatMap((part) => twinOf(part) ?? [])).filter(({ length }) => length > 0),
    context: folds.context.map(({ newFrom, newTo }) => ({
      newFrom: moved(newFrom),
      newTo: newTo > newFrom ? moved(newTo - 1) + 1 : moved(newFrom),
    })),
  };
}

/** Opens what would otherwise fold away of the code in these rows, all of one file. */
export function keepingOpen(folds: FileFolds, pageRows: PageRow[], now: AnalysedFile): FileFolds {
  let kept = folds;
  for (const pageRow of pageRows.filter((one) => isCode(one.row) && !isOutOfClosedFold(one))) {
    const { side, line } = carried(pageRow, now);
    const part = partAt(now, { side, line });
    if (part && canFold(now, part) && !kept.opened.some((group) => group.includes(part)))
      kept = withOpened(kept, [part]);
    else if (!part && side === "RIGHT") kept = withContext(kept, { newFrom: line - 1, newTo: line });
  }
  return kept;
}

function partAt({ parts }: AnalysedFile, { side, line }: Omit<FileLine, "path">): Part | undefined {
  return parts.find(({ from, to, newFrom, newTo }) =>
    side === "LEFT" ? from < line && line <= to : newFrom < line && line <= newTo,
  );
}

function canFold({ read }: AnalysedFile, part: Part): boolean {
  return part.kind !== "change" || read.has(part);
}

/** Such a line shows for a thread or as context, and will again; opening its fold would bring all the rest back. */
function isOutOfClosedFold({ block: { reading, rows }, row }: PageRow): boolean {
  const part = partAt(reading, lineOf(row));
  return !!part && canFold(reading, part) && !rows.some((one) => one.kind === "opened" && one.parts.includes(part));
}

export function rowOfLine(page: Page, place: FileLine): number | undefined {
  const block = page.block(place.path);
  return block && page.startOf(place.path) + indexOfLine(block.rows, place);
}

/** The row of a new page that stands for a row of the old one. If its file is gone, the start of the next file. */
export function followRow(old: Page, row: number, page: Page): number {
  const pageRow = old.at(row);
  if (!pageRow)
    return row > old.top.rows.length ? 1 : mapLines(old.top.ids, page.top.ids).place(lineRange(row)).range.start;
  const { path } = pageRow.block;
  const block = page.block(path) ?? page.blocks.find(({ reading }) => isRenamed(pageRow, reading));
  if (!block) {
    const next = old.blocks.slice(old.blocks.indexOf(pageRow.block)).find((one) => page.block(one.path));
    return page.startOf((next ?? page.blocks.at(-1))?.path ?? "");
  }
  const start = page.startOf(block.path);
  if (block === pageRow.block) return start + pageRow.index;
  if (pageRow.row.kind === "blank") return start + block.rows.length - 1;
  const index = indexOfLine(block.rows, carried(pageRow, block.reading));
  if (pageRow.row.kind !== "fold" && pageRow.row.kind !== "opened") return start + index;
  // A fold's row becomes the row above its lines, and the other way round.
  const [first] = pageRow.row.parts;
  const heading = block.rows.findIndex((one) => one.kind === "opened" && one.parts[0] === first);
  return start + (heading < 0 ? index : heading);
}

function isRenamed({ block }: PageRow, { diff: { file } }: AnalysedFile): boolean {
  return file.oldPath !== undefined && file.oldPath === (block.reading.diff.file.oldPath ?? block.path);
}
