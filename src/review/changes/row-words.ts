import { comparedLines } from "./compared-lines.ts";
import type { FileDiff } from "./file-diff.ts";
import type { DiffRow } from "./layout.ts";
import type { Part } from "./part.ts";
import { type ChangedWords, changedWords, type WordRange } from "./words.ts";

const wordsByPart = new WeakMap<Part, ChangedWords>();

/** The changed words of a deleted or added row. `diffOf` gives the file at the other end of a move. */
export function wordsInRow(
  diff: FileDiff,
  { kind, line, part }: Omit<Extract<DiffRow, { part: Part }>, "text">,
  diffOf: (path: string) => FileDiff | undefined,
): WordRange[] {
  let words = wordsByPart.get(part);
  if (!words) {
    const { LEFT, RIGHT } = comparedLines(diff, part, diffOf);
    words = changedWords(LEFT, RIGHT);
    wordsByPart.set(part, words);
  }
  return (kind === "added" ? words.after[line - 1 - part.newFrom] : words.before[line - 1 - part.from]) ?? [];
}

/** A line cut where its changed words start and end. Every way of colouring them begins here. */
export function cutAtWords(text: string, words: Words): { text: string; isChanged: boolean }[] {
  const ends = [...words.flat(), text.length];
  return ends
    .map((end, at) => ({ text: text.slice(ends[at - 1] ?? 0, end), isChanged: at % 2 === 1 }))
    .filter((piece) => piece.text);
}

export type Words = readonly WordRange[];
