// The one line diff. Signs, anchors and the changes view all take their edits from here, so they cannot disagree.
import { runToEnd, type Steps } from "../../base/steps.ts";
import { editsPastIndents } from "./indented-edits.ts";
import type { Edit } from "./sequence-diff.ts";

export { type Edit, firstIndex } from "./sequence-diff.ts";

const MAX_SLIDE = 100;
const CLOSER = /^(?:[)\]}]|end\b)/;

/** The edits between two texts. Where one could stand at several places, it is put where a block starts and ends. */
export function diffLines(before: readonly string[], after: readonly string[]): Edit[] {
  return runToEnd(lineEdits(before, after));
}

/** As `diffLines`, with pauses. */
export function* lineEdits(before: readonly string[], after: readonly string[]): Steps<Edit[]> {
  const found = (yield* editsPastIndents(before, after)).flatMap((edit) => closeBlockEarly(before, after, edit));
  const edits: Edit[] = [];
  for (let index = 0; index < found.length; index++) {
    const edit = found[index] as Edit;
    if (edit.from < edit.to && edit.newFrom < edit.newTo) {
      edits.push(edit);
      continue;
    }
    const [lines, from, to] = edit.from < edit.to ? [before, edit.from, edit.to] : [after, edit.newFrom, edit.newTo];
    const previous = edits.at(-1);
    const next = found[index + 1];
    const above = edit.from - (previous?.to ?? 0);
    const below = (next?.from ?? before.length) - edit.to;
    let up = 0;
    let down = 0;
    while (up < Math.min(above, MAX_SLIDE) && lines[from - up - 1] === lines[to - up - 1]) up++;
    while (down < Math.min(below, MAX_SLIDE) && lines[from + down] === lines[to + down]) down++;
    // Joining the edit above would take its block's `}` away.
    if (up === above && up > 0 && CLOSER.test(lines[from - up]?.trimStart() ?? "")) up--;
    if (previous && up === above) {
      previous.to += edit.to - edit.from;
      previous.newTo += edit.newTo - edit.newFrom;
    } else if (next && down === below) {
      next.from -= edit.to - edit.from;
      next.newFrom -= edit.newTo - edit.newFrom;
    } else {
      const costAt = (shift: number): number => cutCost(lines, from + shift) + cutCost(lines, to + shift);
      let by = down;
      for (let shift = down - 1; shift >= -up; shift--) if (costAt(shift) < costAt(by)) by = shift;
      edits.push({ from: edit.from + by, to: edit.to + by, newFrom: edit.newFrom + by, newTo: edit.newTo + by });
    }
    yield;
  }
  return edits;
}

/**
 * Where the end of one block was edited and the next block was added or deleted, either block's `}` can be called
 * unchanged. It should be the first one's.
 */
function closeBlockEarly(before: readonly string[], after: readonly string[], edit: Edit): Edit[] {
  const { from, to, newFrom, newTo } = edit;
  const closer = before[to] ?? "";
  const depth = closer.search(/\S/);
  if (from === to || newFrom === newTo || !CLOSER.test(closer.slice(depth, depth + 4))) return [edit];
  const endOfBlock = (lines: readonly string[], start: number, end: number): number => {
    let at = start;
    while (at < end && (lines[at] === "" || (lines[at] ?? "").search(/\S/) > depth)) at++;
    return at;
  };
  const end = endOfBlock(before, from, to);
  const newEnd = endOfBlock(after, newFrom, newTo);
  if (before[end] !== closer || after[newEnd] !== closer || end < to === newEnd < newTo) return [edit];
  const rest = { from: end + 1, to: to + 1, newFrom: newEnd + 1, newTo: newTo + 1 };
  return [{ from, to: end, newFrom, newTo: newEnd }, rest];
}

/** How badly a cut above a line reads. The best is after a blank line and before a line that is little indented. */
function cutCost(lines: readonly string[], at: number): number {
  if (at === 0 || at >= lines.length) return 0;
  const line = lines[at] || lines[at + 1] || "";
  const indent = Math.max(0, line.search(/\S/));
  const isCloser = CLOSER.test(line.slice(indent, indent + 4));
  return 4 * indent + (isCloser ? 6 : 0) + (lines[at - 1] === "" ? 0 : 2) + (lines[at] === "" ? 1 : 0);
}
