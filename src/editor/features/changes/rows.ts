// Which rows a file has in the changes view, and which line each stands for.

import { countLines, isHuge } from "../../../review/changes/file-diff.ts";
import { type DiffRow, layoutFile } from "../../../review/changes/layout.ts";
import { joinClaims, type Part } from "../../../review/changes/part.ts";
import type { Side } from "../../../review/lines/anchor.ts";
import type { Edit } from "../../../review/lines/line-diff.ts";
import type { AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { Placed } from "../../core/placement.ts";
import type { FileLine } from "../../rpc/context.ts";
import type { FileFolds } from "./folds.ts";

type FoldRow = Extract<DiffRow, { kind: "fold" }>;
export type CodeRow = Extract<DiffRow, { text: string }> & {
  /** Side by side: the line that the other window has on this row. */
  opposite?: CodeRow;
  /** Side by side: this line is the other window's, and its row is empty here. */
  isAcross?: boolean;
};

export type ViewRow =
  | CodeRow
  | Exclude<DiffRow, { text: string }>
  | { kind: "file"; isOpen: boolean }
  /** Stands above the lines of a fold that is open. */
  | (Omit<FoldRow, "kind"> & { kind: "opened" })
  /** A line that was read and has gone since. It is on neither side, and `index` counts within the part. */
  | { kind: "dropped"; within: Part; index: number; span: Edit; isAcross?: boolean }
  | { kind: "blank" };

const SMALL_PART = 8;
/** A row that hides no more lines than this costs more attention than they do. */
const SMALL_GAP = 3;
const TOO_BIG = "Folded for its size";

export const isCode = (row: ViewRow | undefined): row is CodeRow => row !== undefined && "text" in row;

const isLine = (row: ViewRow | undefined): boolean => isCode(row) || row?.kind === "dropped";

export function rowsOf(
  reading: AnalysedFile,
  folds: FileFolds,
  placed: readonly Placed[],
  showsAll: boolean,
): ViewRow[] {
  const { diff, parts, read, total, unreadLines } = reading;
  const onLines = placed.filter(({ anchor, annotation }) => anchor.range && !annotation?.isQuiet);
  const opened = new Set(folds.opened.flat());
  const isDone =
    (total > 0 && unreadLines === 0) || (parts.length > 0 && parts.every(({ kind }) => kind === "generated"));
  const isTooBig = isHuge(diff);
  const isOpen = folds.isOpen ?? (onLines.length > 0 || (!isTooBig && (showsAll || !isDone)));
  if (!isOpen || parts.length + onLines.length === 0) return [{ kind: "file", isOpen: false }];

  const pinned = { LEFT: new Set<number>(), RIGHT: new Set<number>() };
  for (const { anchor, range } of onLines)
    for (let line = range.start; line <= range.end; line++) pinned[anchor.side].add(line);
  for (const { side, line } of folds.found ?? []) pinned[side].add(line);
  const isPinnedIn = (side: Side, from: number, to: number): boolean =>
    Array.from({ length: to - from }).some((_, at) => pinned[side].has(from + at + 1));
  // Half of a small edit would say little about its thread.
  const isPinnedWhole = (part: Part): boolean =>
    countLines([part]) <= SMALL_PART &&
    (isPinnedIn("LEFT", part.from, part.to) || isPinnedIn("RIGHT", part.newFrom, part.newTo));
  const isPartOpen = (part: Part): boolean =>
    (showsAll && !isTooBig) || opened.has(part) || (onLines.length > 0 && isPinnedWhole(part));
  const isUnread = (part: Part): boolean => isTooBig && part.kind === "change" && !read.has(part);
  const beside = readLinesBeside(reading);
  const all = layoutFile(diff, parts, {
    isPinned:
      onLines.length + beside.size > 0 || folds.found
        ? (side, line) => pinned[side].has(line) || (side === "RIGHT" && beside.has(line))
        : undefined,
    isOpen: isPartOpen,
    isFolded: (part) => isTooBig || read.has(part),
    opened: folds.context,
    smallGap: SMALL_GAP,
  }).map((row) => (row.kind === "fold" && row.parts.some(isUnread) ? { ...row, label: TOO_BIG } : row));
  // Beside a difference from what was read, a line that is as it was is context.
  const isContext = (row: DiffRow): row is CodeRow =>
    beside.size > 0 && row.kind === "added" && read.has(row.part) && !isPartOpen(row.part);
  const asRead = all.map(
    (row): DiffRow => (isContext(row) ? { kind: "context", oldLine: 0, line: row.line, text: row.text } : row),
  );
  const laidOut = withReadJoined(withDropped(asRead, parts));
  const groups = new Map(folds.opened.map((group) => [group[0], group]));
  const rows: ViewRow[] = [{ kind: "file", isOpen }];
  for (const [index, row] of laidOut.entries()) {
    // Between two folds, unchanged lines are nobody's context.
    if (row.kind === "gap" && !isLine(laidOut[index - 1]) && !isLine(laidOut[index + 1])) continue;
    const group = "part" in row && groups.get(row.part);
    if (group && "part" in row) {
      groups.delete(row.part);
      if (row.part.kind !== "change" || read.has(row.part)) rows.push(headingOf(group));
    }
    rows.push(row);
  }
  return [...rows, { kind: "blank" }];
}

/** The read lines that an unread part touches, on the right. */
function readLinesBeside({ parts, read }: AnalysedFile): Set<number> {
  const lines = new Set<number>();
  for (const [at, part] of read.size > 0 ? parts.entries() : []) {
    const [above, below] = [parts[at - 1], parts[at + 1]];
    if (part.kind !== "change" || read.has(part)) continue;
    if (above && read.has(above) && above.newTo === part.newFrom) lines.add(part.newFrom);
    if (below && read.has(below) && below.newFrom === part.newTo) lines.add(part.newTo + 1);
  }
  return lines;
}

/** Puts each part's dropped lines above the first row that has one of its new lines, or a later one. */
function withDropped(rows: DiffRow[], parts: readonly Part[]): ViewRow[] {
  const waiting = parts.filter(({ dropped }) => dropped).reverse();
  if (waiting.length === 0) return rows;
  const upTo = (line: number): ViewRow[] => {
    const part = waiting.at(-1);
    if (!part || part.newFrom >= line) return [];
    waiting.pop();
    const span = { ...part, to: part.from, newTo: part.newFrom };
    return [
      ...(part.dropped ?? []).map((_, index) => ({ kind: "dropped" as const, within: part, index, span })),
      ...upTo(line),
    ];
  };
  return [...rows.flatMap((row) => [...upTo(linesAt(row, "RIGHT")?.[1] ?? 0), row]), ...upTo(Infinity)];
}

/** A stretch that has been read is one row, with the noise inside it. */
function withReadJoined(rows: ViewRow[]): ViewRow[] {
  const joined: ViewRow[] = [];
  let open: { at: number; row: FoldRow } | undefined;
  for (const row of rows) {
    if (isLine(row)) open = undefined;
    if (row.kind !== "fold" || row.label) joined.push(row);
    else if (!open) {
      open = { at: joined.length, row: { ...row, parts: [...row.parts] } };
      joined.push(open.row);
    } else {
      for (const fold of [...joined.splice(open.at + 1), row].filter((one) => one.kind === "fold")) {
        open.row.parts.push(...fold.parts);
        open.row.lines += fold.lines;
      }
      open.row.span = { ...open.row.span, to: row.span.to, newTo: row.span.newTo };
    }
  }
  return joined;
}

/** What opens with a fold's row. The noise inside what was read has rows of its own then. */
export function partsToOpen({ label, parts }: FoldRow): Part[] {
  return label ? parts : parts.filter(({ kind }) => kind === "change");
}

function headingOf(parts: readonly Part[]): ViewRow {
  const claims = new Set(parts.flatMap(({ claims, label }) => claims ?? label ?? []));
  const span = { ...(parts[0] as Part), to: parts.at(-1)?.to ?? 0, newTo: parts.at(-1)?.newTo ?? 0 };
  return { kind: "opened", parts: [...parts], label: joinClaims(claims), lines: countLines(parts), span };
}

/** The first line that a row stands for. */
export function lineOf(row: ViewRow | undefined): Omit<FileLine, "path"> {
  if (isCode(row)) return { side: row.kind === "deleted" ? "LEFT" : "RIGHT", line: row.line };
  return row && "span" in row ? startOf(row.span) : { side: "RIGHT", line: 0 };
}

/** An edit's first row. */
function startOf({ from, to, newFrom, newTo }: Edit): Omit<FileLine, "path"> {
  const isUnchanged = to - from === newTo - newFrom;
  return from < to && !isUnchanged ? { side: "LEFT", line: from + 1 } : { side: "RIGHT", line: newFrom + 1 };
}

/** The lines of one side that a row stands for, 1-based and inclusive. Undefined if it has none. */
function linesAt(row: ViewRow, side: Side): [number, number] | undefined {
  if (row.kind === "context") return side === "LEFT" ? [row.oldLine, row.oldLine] : [row.line, row.line];
  if (isCode(row)) {
    const own = (row.kind === "deleted") === (side === "LEFT") ? row : row.opposite;
    return own && [own.line, own.line];
  }
  if (row.kind !== "fold" && row.kind !== "gap") return undefined;
  const [from, to] = side === "LEFT" ? [row.span.from, row.span.to] : [row.span.newFrom, row.span.newTo];
  return from < to ? [from + 1, to] : undefined;
}

/** The index of the row that shows or holds a line, else of the nearest row. */
export function indexOfLine(rows: readonly ViewRow[], { side, line }: Omit<FileLine, "path">): number {
  let nearest = 0;
  for (const [index, row] of line > 0 ? rows.entries() : []) {
    const lines = linesAt(row, side);
    if (lines) nearest = index;
    if (lines && line <= lines[1]) break;
  }
  return nearest;
}

/** The indexes of the first and the last row of some parts, shown or folded. */
export function rowsOfParts(rows: readonly ViewRow[], parts: readonly Part[]): [number, number] {
  const wanted = new Set(parts);
  const has = (row: ViewRow): boolean =>
    "part" in row
      ? wanted.has(row.part)
      : row.kind === "dropped"
        ? wanted.has(row.within)
        : row.kind === "fold" && row.parts.some((part) => wanted.has(part));
  return [Math.max(0, rows.findIndex(has)), Math.max(0, rows.findLastIndex(has))];
}
