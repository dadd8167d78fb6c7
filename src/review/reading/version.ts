// What the reader marked: a version of a file, and which of its lines.
import type { FileDiff } from "../changes/file-diff.ts";
import type { Side } from "../lines/anchor.ts";
import type { Edit } from "../lines/line-diff.ts";

export type Lines = readonly string[];

/** The two sides of a diff. */
export type Texts = Record<Side, Lines>;

/** Lines, 0-based and half-open, and the turn in which they were marked. A later turn has a higher number. */
type Marked = readonly [from: number, to: number, turn: number];

export interface ReadVersion {
  texts: Texts;
  /** Deleted lines on the left, added ones on the right. */
  marked: Record<Side, readonly Marked[]>;
  /**
   * `latest`: it was the head then. `earlier`: an earlier commit or push. `revisited`: an old version
   * whose later fate the reader has seen, so that it is no news. `repeats`: folded uses of a repeat, which were never shown.
   */
  kind: "latest" | "earlier" | "revisited" | "repeats";
  /** The turn in which the file was read to its end, here. All that older marks had to tell was seen by then. */
  finishedIn?: number;
}

/** A diff as it is now. */
export interface CurrentDiff {
  texts: Texts;
  edits: readonly Edit[];
}

export function sameLines(one: Lines, other: Lines): boolean {
  return one === other || (one.length === other.length && one.every((line, at) => line === other[at]));
}

/** A carriage return stays on its line, since a line that gains one is not the line that was read. */
export function currentOf({ before, after, endings, edits }: FileDiff): CurrentDiff {
  const whole = (lines: Lines, own?: Lines): Lines =>
    own ? lines.map((line, at) => (own[at] === "\r\n" ? `${line}\r` : line)) : lines;
  return { texts: { LEFT: whole(before, endings?.before), RIGHT: whole(after, endings?.after) }, edits };
}

export function rangeOn({ from, to, newFrom, newTo }: Edit, side: Side): [from: number, to: number] {
  return side === "LEFT" ? [from, to] : [newFrom, newTo];
}

/** Adds the lines of some edits. Equal texts become one object, which is stored once and compared at no cost. */
export function withMarked(
  versions: readonly ReadVersion[],
  { texts, kind, finishedIn }: Omit<ReadVersion, "marked">,
  edits: readonly Edit[],
  turn: number,
): readonly ReadVersion[] {
  const on = (side: Side): Marked[] =>
    edits.map((edit): Marked => [...rangeOn(edit, side), turn]).filter(([from, to]) => from < to);
  const [deleted, added] = [on("LEFT"), on("RIGHT")];
  if (deleted.length + added.length === 0 && !finishedIn) return versions;
  const known = versions.flatMap((version) => Object.values(version.texts));
  const shared = (lines: Lines): Lines => known.find((one) => sameLines(one, lines)) ?? lines;
  const LEFT = shared(texts.LEFT);
  const RIGHT = shared(texts.RIGHT);
  const same = versions.find((one) => one.kind === kind && one.texts.LEFT === LEFT && one.texts.RIGHT === RIGHT);
  const marked = { LEFT: [...(same?.marked.LEFT ?? []), ...deleted], RIGHT: [...(same?.marked.RIGHT ?? []), ...added] };
  return [
    ...versions.filter((one) => one !== same),
    { texts: { LEFT, RIGHT }, marked, kind, finishedIn: finishedIn ?? same?.finishedIn },
  ];
}

/** Keeps the marked lines that pass a test, and the versions that still have any. */
export function keepMarked(
  versions: readonly ReadVersion[],
  isKept: (version: ReadVersion, side: Side, line: number, turn: number) => boolean,
): ReadVersion[] {
  return versions.flatMap((version) => {
    const on = (side: Side): Marked[] => {
      const kept: [number, number, number][] = [];
      for (const [from, to, turn] of version.marked[side])
        for (let line = from; line < to; line++) {
          if (!isKept(version, side, line, turn)) continue;
          const last = kept.at(-1);
          if (last?.[1] === line && last[2] === turn) last[1]++;
          else kept.push([line, line + 1, turn]);
        }
      return kept;
    };
    const marked = { LEFT: on("LEFT"), RIGHT: on("RIGHT") };
    return marked.LEFT.length + marked.RIGHT.length > 0 || version.finishedIn ? { ...version, marked } : [];
  });
}
