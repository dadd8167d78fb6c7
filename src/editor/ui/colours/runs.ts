import { plainText } from "../../../base/plain-text.ts";

/** Start byte, end byte and highlight group, over and over. A later run is drawn over an earlier one. */
export type Runs = readonly (number | string)[];

export type Chunk = [text: string, groups: string[]];

/** Ranges of UTF-16 units in a line, as runs. */
export function runsOver(text: string, ranges: readonly (readonly [number, number])[], group: string): Runs {
  const bytes = (end: number): number => Buffer.byteLength(text.slice(0, end));
  return ranges.flatMap(([start, end]) => [bytes(start), bytes(end), group]);
}

/** A line as virtual text on a background. Chunks cannot overlap, so it is cut wherever a run starts or ends. */
export function tintedChunks(text: string, runs: Runs, tint: string): Chunk[] {
  const bytes = Buffer.from(text);
  const cuts = [...new Set([0, bytes.length, ...runs.filter((one) => typeof one === "number")])];
  cuts.sort((one, other) => one - other);
  return cuts.slice(1).map((end, index) => {
    const start = cuts[index] ?? 0;
    const covers = (at: number): boolean => Number(runs[at - 2]) <= start && end <= Number(runs[at - 1]);
    const groups = runs.flatMap((group, at) => (typeof group === "string" && covers(at) ? group : []));
    // The tint goes over the syntax, as some of its groups bring a background, and under a changed word's.
    const stack = /^Fude\w+Word$/.test(groups.at(-1) ?? "") ? groups : [...groups, tint];
    return [plainText(bytes.subarray(start, end).toString()), stack];
  });
}
