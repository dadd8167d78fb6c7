// Sends only the rows that changed, so that a long list repaints at once and the cursor keeps its item.
import { diffLines } from "../../../review/lines/line-diff.ts";
import type { Splice } from "../../rpc/frames.ts";

/** A stretch of a buffer's rows. One that is the same object in both versions is not looked into. */
export interface Section<Line> {
  /** Tells which section of the other version it stands for. */
  id: string;
  length: number;
  /** For each row, a text that differs if the row does. */
  keys(): readonly string[];
  lines(from?: number, to?: number): Line[];
}

/** The edits that turn one version of a buffer into another, last first. Without `old`, nothing is known of it. */
export function splicesBetween<Line>(
  old: readonly Section<Line>[] | undefined,
  now: readonly Section<Line>[],
): Splice<Line>[] {
  const starts = [0];
  for (const { length } of old ?? []) starts.push((starts.at(-1) ?? 0) + length);
  const wasEmpty = starts.at(-1) === 0;
  const isEmpty = now.every(({ length }) => length === 0);
  // An empty buffer still has one line.
  if (old && wasEmpty && isEmpty) return [];
  if (!old || wasEmpty || isEmpty) return [{ from: 0, to: -1, lines: now.flatMap((section) => section.lines()) }];

  const splices: Splice<Line>[] = [];
  const ids = (sections: readonly Section<Line>[]): string[] => sections.map(({ id }) => id);
  const end = { from: old.length, to: old.length, newFrom: now.length, newTo: now.length };
  let at = 0;
  let newAt = 0;
  for (const { from, to, newFrom, newTo } of [...diffLines(ids(old), ids(now)), end]) {
    for (; at < from; at++, newAt++)
      for (const one of splicesWithin(old[at] as Section<Line>, now[newAt] as Section<Line>, starts[at] ?? 0))
        splices.push(one);
    const lines = now.slice(newFrom, newTo).flatMap((section) => section.lines());
    if (from < to || lines.length > 0) splices.push({ from: starts[from] ?? 0, to: starts[to] ?? 0, lines });
    at = to;
    newAt = newTo;
  }
  return splices.reverse();
}

function splicesWithin<Line>(old: Section<Line>, now: Section<Line>, start: number): Splice<Line>[] {
  if (old === now) return [];
  return diffLines(old.keys(), now.keys()).map(({ from, to, newFrom, newTo }) => ({
    from: start + from,
    to: start + to,
    lines: now.lines(newFrom, newTo),
  }));
}
