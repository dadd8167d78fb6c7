import { revealed } from "../../../base/hidden-text.ts";
import type { Side } from "../../../review/lines/anchor.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { Placed } from "../../core/placement.ts";
import type { RenderContext } from "../../core/render-context.ts";
import type { BlockFrame, Mark, Runs } from "../../rpc/frames.ts";
import { chunksOf, runsOf, type Span, textOf } from "../../ui/text/spans.ts";
import type { Section } from "../../ui/text/splices.ts";
import type { FileFacts } from "../files/file-view.ts";
import { spansOf } from "./row-text.ts";
import { indexOfLine, isCode, lineOf, type ViewRow } from "./rows.ts";

/** One file's rows in the changes view. */
export interface Block {
  path: string;
  reading: AnalysedFile;
  rows: ViewRow[];
  /** Their text, as the buffer has it. */
  section: Section<string>;
  /** The threads, drafts and annotations under each row, by its index. */
  under: Map<number, Placed[]>;
  picture: BlockFrame;
  /** Side by side: the same rows as the left window has them. */
  left?: Block;
}

const KINDS = {
  context: " ",
  added: "+",
  deleted: "-",
  dropped: "x",
  fold: "z",
  opened: "Z",
  gap: "g",
  blank: "n",
  file: "f",
};

const ONLY: Partial<Record<ChangedFile["status"], Side>> = { added: "RIGHT", deleted: "LEFT" };

const textIds = new WeakMap<object, number>();
let lastTextId = 0;

/** Tells the shim when a file's colours no longer fit its text. */
export function textIdOf({ diff }: AnalysedFile): number {
  if (!textIds.has(diff)) textIds.set(diff, ++lastTextId);
  return textIds.get(diff) ?? 0;
}

export interface BlockParts {
  reading: AnalysedFile;
  rows: ViewRow[];
  placed: readonly Placed[];
  facts: FileFacts;
  rendering: RenderContext;
  /** The virtual lines of a thread, draft or annotation. */
  box?(one: Placed): Span[][];
  /** Other virtual lines, by the index of their row. */
  marks: Mark[];
  /** Side by side: the side whose threads are drawn. */
  side?: Side;
}

export function blockOf({ reading, rows, placed, facts, rendering, box, marks, side }: BlockParts): Block {
  const { path } = reading.diff.file;
  const runs: Record<number, Runs> = {};
  const lines = rows.map((row, index) => {
    if ("isAcross" in row) return "";
    if (isCode(row)) return revealed(row.text);
    const spans = spansOf(row, reading, facts, rendering);
    runs[index + 1] = runsOf(spans);
    return textOf(spans);
  });
  const under = new Map<number, Placed[]>();
  // A folded file shows only what is about the whole of it.
  for (const one of placed.filter(({ anchor }) => !anchor.range || rows.length > 1)) {
    const index = one.anchor.range ? indexOfLine(rows, { side: one.anchor.side, line: one.range.end }) : 0;
    if (one.annotation?.isQuiet && !isCode(rows[index])) continue;
    under.set(index, [...(under.get(index) ?? []), one]);
  }
  const drawn = [...under].map(([row, items]) => ({
    row,
    items: items.filter(({ anchor }) => anchor.side === (side ?? anchor.side)),
  }));
  const starts = rows.map(lineOf);
  const picture = {
    path,
    title: rendering.path(path).replaceAll("%", "%%"),
    text: textIdOf(reading),
    kinds: rows
      .map((row) => (row.kind === "file" && row.isOpen ? "F" : "isAcross" in row ? "/" : KINDS[row.kind]))
      .join(""),
    old: rows.map((row, at) =>
      row.kind === "context" ? row.oldLine : starts[at]?.side === "LEFT" ? starts[at].line : 0,
    ),
    new: starts.map(({ side, line }) => (side === "RIGHT" ? line : 0)),
    only: rows.some(({ kind }) => kind === "dropped") ? undefined : ONLY[reading.diff.file.status],
    ranges: drawn.flatMap(({ row, items }) => rangesOf(rows, row, items)),
    runs,
    marks: [
      ...marks,
      ...(box ? drawn.map(({ row, items }) => ({ row, opts: { virt_lines: items.flatMap(box).map(chunksOf) } })) : []),
    ],
  };
  const section = {
    id: path,
    length: rows.length,
    keys: () => lines.map((line, at) => `${picture.kinds[at]}${picture.old[at]} ${picture.new[at]} ${line}`),
    lines: (from?: number, to?: number) => lines.slice(from, to),
  };
  return { path, reading, rows, section, under, picture };
}

/** `last` is the index of the row that the items are under. */
function rangesOf(rows: readonly ViewRow[], last: number, items: Placed[]): [number, number][] {
  return items
    .filter(({ anchor, range, thread }) => anchor.range && range.start < range.end && !thread?.isResolved)
    .map(({ anchor: { side }, range }) => [indexOfLine(rows, { side, line: range.start }) + 1, last + 1]);
}
