// Lets a command that works on a line of a file work on that line's row in the changes view.
import { Failure } from "../../../base/failure.ts";
import { linesOn } from "../../../review/changes/file-diff.ts";
import { type LineRange, lineRange, type Side } from "../../../review/lines/anchor.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Placed } from "../../core/placement.ts";
import type { FileWindow } from "../../rpc/context.ts";
import type { Page, PageRow } from "./page.ts";
import { isCode, lineOf, type ViewRow } from "./rows.ts";

export function documentAt(review: ActiveReview, page: Page, window: FileWindow): Document | undefined {
  const pageRow = page.at(window.line);
  if (!pageRow) return undefined;
  const on = ({ block }: PageRow, side: Side, line: number): Document => {
    const { diff, versions } = block.reading;
    const anchor = {
      commit: versions.to,
      path: diff.file.path,
      side,
      base: side === "LEFT" ? versions.from : undefined,
    };
    return {
      ...window,
      path: review.pathOf(diff.file),
      side,
      origin: diff.problem ? "note" : "git",
      form: "stored",
      lines: linesOn(diff, side),
      line: Math.max(1, line),
      inView: { row: window.line, isInside: pageRow.index > 0, anchor, placed: placedAt(pageRow), select },
    };
  };
  const select = ({ start, end }: LineRange): { document: Document; range?: LineRange } => {
    const pageRows = page.between(start, end).filter(({ row }) => row.kind !== "blank" || start === end);
    const [first = pageRow] = pageRows;
    if (pageRows.some(({ block }) => block !== first.block)) throw new Failure("usage", "Select lines of one file.");
    const code = pageRows.map(({ row }) => row).filter(isCode);
    const rows = code.every(({ isAcross }) => isAcross) ? code : code.filter(({ isAcross }) => !isAcross);
    if (rows.length === 0 && first.row.kind === "file") return { document: on(first, "RIGHT", 0) };
    if (rows.length === 0 && first.row.kind === "dropped")
      throw new Failure("usage", "Only an earlier version has this line; comment on a line beside it.");
    if (rows.length === 0) throw new Failure("usage", "This row is not a line of code; open its fold first.");
    // GitHub anchors a comment to one side. Use RIGHT unless only deletions are selected.
    const has = (kind: ViewRow["kind"]): boolean => rows.some((row) => row.kind === kind);
    const side = has("deleted") && !has("added") ? "LEFT" : "RIGHT";
    const lines = rows.flatMap((row) => lineOn(row, side) ?? []);
    const range = lineRange(lines[0] ?? 1, lines.at(-1));
    return { document: on(first, side, range.end), range };
  };
  const { side, line } = lineOf(pageRow.row);
  return on(pageRow, side, line);
}

function lineOn(row: ViewRow, side: Side): number | undefined {
  if (row.kind === "context") return side === "LEFT" ? row.oldLine || undefined : row.line;
  return isCode(row) ? (lineOf(row).side === side ? row : row.opposite)?.line : undefined;
}

/** The threads and drafts under a row, else those that span its line. */
function placedAt({ block, index, row }: PageRow): Placed[] {
  const isWritten = ({ annotation }: Placed): boolean => !annotation;
  const under = block.under.get(index)?.filter(isWritten) ?? [];
  if (under.length > 0) return under;
  return [...block.under.values()].flat().filter((one) => {
    const line = lineOn(row, one.anchor.side) ?? 0;
    return isWritten(one) && one.anchor.range && one.range.start <= line && line <= one.range.end;
  });
}
