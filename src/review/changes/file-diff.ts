import type { Steps } from "../../base/steps.ts";
import type { Side } from "../lines/anchor.ts";
import { type Edit, lineEdits } from "../lines/line-diff.ts";
import type { ChangedFile } from "../model/pull-request.ts";

/** Both versions of one file and the lines that differ. */
export interface FileDiff {
  file: ChangedFile;
  before: readonly string[];
  after: readonly string[];
  edits: readonly Edit[];
  /** Why there is no text, worded to follow the file's name: "is a binary file". */
  problem?: string;
  /** What changed that no line shows, such as the mode or the line endings. Show these with the file's name. */
  notes?: readonly string[];
  /** What ends each line, on a side where that is not always `\n`. A line whose ending changed is in an edit. */
  endings?: { before?: readonly string[]; after?: readonly string[] };
}

/** The edits of a file, in which a line differs if its ending does. */
export function fileEdits({ before, after, endings }: Omit<FileDiff, "edits">): Steps<Edit[]> {
  const usual = endings?.before?.[0] ?? "\n";
  const marked = (lines: readonly string[], own?: readonly string[]): readonly string[] =>
    endings ? lines.map((line, at) => ((own?.[at] ?? "\n") === usual ? line : `${line}\n${own?.[at] ?? "\n"}`)) : lines;
  return lineEdits(marked(before, endings?.before), marked(after, endings?.after));
}

export function linesOn({ before, after }: FileDiff, side: Side): readonly string[] {
  return side === "LEFT" ? before : after;
}

const HUGE_LINES = 20_000;
const HUGE_CHARACTERS = 2_000_000;

/** Whether so much changed that showing it would stall an editor. */
export function isHuge({ before, after, edits }: FileDiff): boolean {
  if (countLines(edits) > HUGE_LINES) return true;
  let characters = 0;
  for (const { from, to, newFrom, newTo } of edits) {
    for (let line = from; line < to; line++) characters += before[line]?.length ?? 0;
    for (let line = newFrom; line < newTo; line++) characters += after[line]?.length ?? 0;
  }
  return characters > HUGE_CHARACTERS;
}

/** Added and deleted lines together. */
export function countLines(edits: readonly Edit[]): number {
  return edits.reduce((sum, { from, to, newFrom, newTo }) => sum + to - from + newTo - newFrom, 0);
}
