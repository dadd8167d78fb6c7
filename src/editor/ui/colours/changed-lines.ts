// The colours of an added or deleted line and of its changed words, wherever it is shown.
import { revealed } from "../../../base/hidden-text.ts";
import { plainText } from "../../../base/plain-text.ts";
import { cutAtWords, type Words } from "../../../review/changes/row-words.ts";
import type { Runs } from "../../rpc/frames.ts";

export const CHANGE_GROUPS = {
  added: { text: "FudeAdded", line: "FudeAddedLine", word: "FudeChangedWord" },
  deleted: { text: "FudeRemoved", line: "FudeRemovedLine", word: "FudeRemovedWord" },
};

export interface ChangedLine {
  kind: keyof typeof CHANGE_GROUPS;
  text: string;
  words: Words;
}

export type TintedChunk = [text: string, groups: string[]];

/** For a line that is in a buffer. */
export function wordRuns({ kind, text, words }: ChangedLine): [start: number, end: number, group: string][] {
  let end = 0;
  return cutAtWords(text, words).flatMap((piece) => {
    const start = end;
    end += Buffer.byteLength(piece.text);
    return piece.isChanged ? [[start, end, CHANGE_GROUPS[kind].word]] : [];
  });
}

/** For a line in a pane, which has coloured text and no background. */
export function wordSpans({ kind, text, words }: ChangedLine): { text: string; group: string }[] {
  const groups = CHANGE_GROUPS[kind];
  let done = 0;
  return cutAtWords(text, words).map((piece) => {
    done += piece.text.length;
    return { text: revealed(text, done - piece.text.length, done), group: piece.isChanged ? groups.word : groups.text };
  });
}

/** For a virtual line. Chunks cannot overlap, so it is cut wherever a word or a run of `under` starts or ends. */
export function tintedChunks(line: ChangedLine, under: Runs): TintedChunk[] {
  const { line: tint, word } = CHANGE_GROUPS[line.kind];
  const runs = [...under, ...wordRuns(line).flat()];
  const bytes = Buffer.from(line.text);
  const cuts = [...new Set([0, bytes.length, ...runs.filter((one) => typeof one === "number")])];
  cuts.sort((one, other) => one - other);
  const offsetOf = (byte: number): number => bytes.subarray(0, byte).toString().length;
  return cuts.slice(1).map((end, index) => {
    const start = cuts[index] ?? 0;
    const covers = (at: number): boolean => Number(runs[at - 2]) <= start && end <= Number(runs[at - 1]);
    const groups = runs.flatMap((group, at) => (typeof group === "string" && covers(at) ? group : []));
    // The tint goes over the syntax, as some of its groups bring a background, and under a changed word's.
    return [
      plainText(revealed(line.text, offsetOf(start), offsetOf(end))),
      groups.at(-1) === word ? groups : [...groups, tint],
    ];
  });
}

/** Carries a virtual line's tint to the window's edge. */
export function tintedRest(kind: ChangedLine["kind"], width: number): TintedChunk {
  return [" ".repeat(width), [CHANGE_GROUPS[kind].line]];
}
