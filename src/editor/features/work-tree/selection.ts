// Turns the cursor or a range into the change that the user was shown there.
import { Failure } from "../../../base/failure.ts";
import { counted } from "../../../base/plain-text.ts";
import type { FileDiff } from "../../../review/changes/file-diff.ts";
import { type LineRange, lineRange } from "../../../review/lines/anchor.ts";
import { allOf, editsAt, hasPicked, type Picked, pickedIn, sizeOf } from "../../../review/lines/picked-lines.ts";
import type { AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { ShownChange } from "../../../session/work-tree/shown-change.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { changesIn, requireDocument } from "../../core/documents.ts";
import type { Invocation } from "../../core/editor.ts";
import type { Page } from "../changes/page.ts";
import { type CodeRow, isCode, type ViewRow } from "../changes/rows.ts";
import { openedView } from "../changes/view.ts";

export interface Selected {
  change: ShownChange;
  /** Set if that is more than the user has in sight, and says how much. */
  more?: string;
}

const noChange = (): Failure => new Failure("usage", "There is no change on this line; ]h goes to one.");

export async function selectedChange(review: ActiveReview, { context, range }: Invocation): Promise<Selected> {
  const window = context.isInFile ? context.current : undefined;
  const page = openedView(review)?.pageIn(window);
  if (window && page) return inView(review, page, window.line, range);
  const document = requireDocument(review, context);
  if (!window || document.origin !== "disk")
    throw new Failure("usage", "This is not a file of the work tree; use the changes view or the file itself.");
  const map = await changesIn(review, document);
  const edits = map?.edits ?? [];
  const picked = range ? pickedIn(edits, range) : allOf(editsAt(edits, lineRange(document.line)));
  if (!map || sizeOf(picked) === 0) throw noChange();
  const base = (await review.compared()).versionOf(document.path, "LEFT");
  const path = review.names.onDisk(document.path);
  return { change: { path, base, before: map.before, after: document.lines, edits, picked } };
}

async function inView(review: ActiveReview, page: Page, line: number, range?: LineRange): Promise<Selected> {
  const { start, end } = range ?? lineRange(line);
  const pageRows = page.between(start, end).filter(({ row }) => row.kind !== "blank");
  const [first] = pageRows;
  if (!first) throw noChange();
  if (pageRows.some(({ block }) => block !== first.block)) throw new Failure("usage", "Select lines of one file.");
  const { reading } = first.block;
  const { diff, found, versions } = reading;
  const { file } = diff;
  const rows = pageRows.map(({ row }) => row);
  const isFile = start === end && first.row.kind === "file";
  if (!range && first.row.kind === "fold") throw new Failure("usage", "This is folded; open it first.");
  const { picked, isMore } = isFile
    ? { picked: allOf(found), isMore: true }
    : range
      ? { picked: linesOf(diff, rows.filter(isCode)), isMore: false }
      : aroundRow(reading, first.row, first.block.rows.filter(isCode));
  const isWithoutLines = isFile && (file.status === "added" || file.status === "deleted" || file.note === "binary");
  if (sizeOf(picked) === 0 && !isWithoutLines)
    throw isFile ? new Failure("usage", "No line of this file has changed; use git for its name or mode.") : noChange();

  const own = { commit: versions.to, path: file.path };
  const lines = await review.session.source.contents.numberedLines("checked-out", own);
  const hasCrlf = (endings?: readonly string[]): boolean => endings?.includes("\r\n") ?? false;
  const change = {
    path: review.names.onDisk(review.pathOf(file)),
    base: { commit: versions.from, path: file.oldPath ?? file.path },
    before: diff.before,
    after: file.status === "deleted" ? undefined : diff.problem ? own : lines,
    edits: found,
    picked,
    showsEndings: hasCrlf(diff.endings?.before) !== hasCrlf(diff.endings?.after),
  };
  const more = sizeOf(picked) > 0 ? `${counted(sizeOf(picked), "changed line")} of ${file.path}` : file.path;
  return { change, more: isMore ? more : undefined };
}

/** A row that only differs from what was read is no change to the base, and is left out. */
function linesOf({ edits }: FileDiff, rows: CodeRow[]): Picked {
  const all = allOf(edits);
  const both = rows.flatMap((row) => (row.opposite ? [row, row.opposite] : row));
  const on = (kind: keyof Picked): Set<number> =>
    new Set(both.flatMap((row) => (row.kind === kind && all[kind].has(row.line - 1) ? row.line - 1 : [])));
  return { deleted: on("deleted"), added: on("added") };
}

/** Read marks may have cut a change and folded some of it. A piece alone would not be as the base has it. */
function aroundRow({ diff, changes, found }: AnalysedFile, row: ViewRow, shown: CodeRow[]) {
  const part = "part" in row ? row.part : row.kind === "dropped" ? row.within : undefined;
  const parts = changes.find((change) => part && change.parts.includes(part))?.parts ?? (part ? [part] : []);
  const meant = allOf(parts);
  const picked = allOf(found.filter((whole) => hasPicked(whole, meant)));
  const inSight = linesOf(diff, shown);
  const isHidden = (kind: keyof Picked): boolean => [...picked[kind]].some((line) => !inSight[kind].has(line));
  return { picked, isMore: isHidden("deleted") || isHidden("added") };
}
