// An edit inside a moved block has its two sides in different places. Each shows the other as virtual lines.
import { comparedLines } from "../../../review/changes/compared-lines.ts";
import type { FileDiff } from "../../../review/changes/file-diff.ts";
import type { Part } from "../../../review/changes/part.ts";
import { changedWords } from "../../../review/changes/words.ts";
import type { AnalysedDiff, AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { Mark } from "../../rpc/frames.ts";
import { type TintedChunk, tintedChunks, tintedRest } from "../../ui/colours/changed-lines.ts";
import { wrap } from "../../ui/text/cells.ts";
import type { ViewRow } from "./rows.ts";
import type { ChangeRef } from "./walk.ts";

/** More is a rewrite, which reads better where it stands. */
const MAX_LINES = 6;

/** Of the view's window and buffer. */
export interface TextArea {
  width: number;
  tabstop: number;
}

function showsOtherEnd({ kind, counterpart }: Part): boolean {
  return kind === "change" && counterpart !== undefined && counterpart.to - counterpart.from <= MAX_LINES;
}

/** A mark's `row` is an index of `rows`. */
export function otherEndMarks(reading: AnalysedDiff, diff: FileDiff, rows: readonly ViewRow[], area: TextArea): Mark[] {
  const spaced = (lines: readonly string[]): string[] =>
    lines.map((line) => line.replaceAll("\t", " ".repeat(area.tabstop)));
  return rows.flatMap((row, index) => {
    if (!("part" in row) || !showsOtherEnd(row.part)) return [];
    const { part, kind, line } = row;
    const isOld = part.counterpart?.side === "LEFT";
    if (isOld ? kind !== "added" || line !== part.newFrom + 1 : kind !== "deleted" || line !== part.to) return [];
    const { LEFT, RIGHT } = comparedLines(diff, part, (path) => reading.file(path)?.diff);
    // Statements that only changed their place are read there.
    if (LEFT.join("\n") === RIGHT.join("\n")) return [];
    const words = changedWords(spaced(LEFT), spaced(RIGHT))[isOld ? "before" : "after"];
    const otherKind = isOld ? "deleted" : "added";
    const virtual = spaced(isOld ? LEFT : RIGHT).flatMap((code, at) => {
      const text = at === 0 ? `${code}  ← ${isOld ? "before" : "after"} the move` : code;
      const label = [Buffer.byteLength(code), Buffer.byteLength(text), "FudeMuted"];
      const chunks = tintedChunks({ kind: otherKind, text, words: words[at] ?? [] }, label);
      return wrapped(chunks, area.width).map((part) => [...part, tintedRest(otherKind, area.width)]);
    });
    return { row: index, opts: { virt_lines: virtual, virt_lines_above: isOld } };
  });
}

/** Neovim cuts a virtual line off at the window's edge. */
function wrapped(chunks: TintedChunk[], width: number): TintedChunk[][] {
  const spans = chunks.map(([text, groups]) => ({ text, group: groups.join(" ") }));
  return wrap(spans, width).map((line) => line.map(({ text, group = "" }) => [text, group.split(" ")]));
}

/** The changes that the view shows whole, as the other ends of these. */
export function otherEndsOf(reading: AnalysedDiff, refs: readonly ChangeRef[]): ChangeRef[] {
  const seen = new Set<Part>();
  const files = new Set<AnalysedFile>();
  for (const { counterpart: end } of refs.flatMap(({ change }) => change.parts.filter(showsOtherEnd))) {
    const other = end && reading.file(end.path);
    const found = other?.parts.find(({ from, to, newFrom, newTo }) =>
      end?.side === "LEFT"
        ? from === end.from && to === end.to && newFrom === newTo
        : newFrom === end?.from && newTo === end.to && from === to,
    );
    if (!other || !found) continue;
    seen.add(found);
    files.add(other);
  }
  return [...files].flatMap((file) =>
    file.changes.flatMap((change) => (change.parts.every((part) => seen.has(part)) ? { file, change } : [])),
  );
}
