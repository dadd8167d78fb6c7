import type { Steps } from "../../base/steps.ts";
import { type Edit, editsOf, firstIndex, matchSequences, uniqueAnchors } from "./sequence-diff.ts";

const MAX_COST = 512;
const MIN_CHANGED_LINES = 12;
/** How many of the changed lines are tried for a sign that a block was indented. */
const SAMPLES = 200;

/**
 * The fewest edits, unless those mistake a block that was indented. A minimal diff then matches its lines with others
 * that happen to have their old indentation, such as the next test's. The lines that each text has once, indentation
 * aside, then pin the two texts together.
 */
export function* editsPastIndents(before: readonly string[], after: readonly string[]): Steps<Edit[]> {
  const minimal = yield* matchSequences(before, after, MAX_COST);
  const edits = editsOf(minimal);
  const [first, last] = [edits[0], edits.at(-1)];
  if (!first || !last || first === last || !hasIndentedLine(before, after, edits)) return edits;

  const trimmed = (lines: readonly string[]): string[] => lines.map((line) => line.trimStart());
  const found = yield* uniqueAnchors(
    trimmed(before.slice(first.from, last.to)),
    trimmed(after.slice(first.newFrom, last.newTo)),
  );
  const pins = found.map(([at, newAt]) => ({ line: first.from + at, newLine: first.newFrom + newAt }));
  const isTornApart = ({ line, newLine }: (typeof pins)[number]): boolean => {
    const edit = edits[firstIndex(edits, ({ to }) => to > line)];
    return (
      before[line] !== after[newLine] && !(edit && edit.from <= line && edit.newFrom <= newLine && newLine < edit.newTo)
    );
  };
  if (!pins.some(isTornApart)) return edits;

  let { from, newFrom } = first;
  for (const { line, newLine } of [...pins, { line: last.to, newLine: last.newTo }]) {
    if (line > from || newLine > newFrom) {
      const between = yield* matchSequences(before.slice(from, line), after.slice(newFrom, newLine), MAX_COST);
      minimal.deleted.set(between.deleted, from);
      minimal.added.set(between.added, newFrom);
      yield;
    }
    if (line < last.to) minimal.deleted[line] = minimal.added[newLine] = Number(before[line] !== after[newLine]);
    from = line + 1;
    newFrom = newLine + 1;
  }
  return editsOf(minimal);
}

function hasIndentedLine(before: readonly string[], after: readonly string[], edits: readonly Edit[]): boolean {
  const changed = edits.reduce((sum, { from, to, newFrom, newTo }) => sum + to - from + newTo - newFrom, 0);
  if (changed < MIN_CHANGED_LINES) return false;
  const deleted = new Map<string, string>();
  const step = Math.ceil(changed / SAMPLES);
  for (const { from, to } of edits)
    for (let line = from; line < to; line++)
      if (line % step === 0) deleted.set(before[line]?.trimStart() ?? "", before[line] ?? "");
  return edits.some(({ newFrom, newTo }) =>
    after.slice(newFrom, newTo).some((line) => (deleted.get(line.trimStart()) ?? line) !== line),
  );
}
