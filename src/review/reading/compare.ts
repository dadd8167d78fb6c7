// What of a diff has been read, and how it differs from the versions that were.
import { otherSide, type Side } from "../lines/anchor.ts";
import { type Matching, matchInPlace, matchLines, NONE, unchanged } from "./match.ts";
import { type CurrentDiff, type ReadVersion, rangeOn } from "./version.ts";

/** A marked line of a version. */
interface Origin {
  version: ReadVersion;
  line: number;
}

/** A line that was read and no longer holds. `at` is where it would be, or is again, on the right. */
export interface Undone extends Origin {
  at: number;
}

export interface ReadLines {
  /** For each line that is read, the marks that say so. */
  origins: Record<Side, Map<number, Origin[]>>;
  /** Added lines that are gone. */
  dropped: Undone[];
  /** Deleted lines that are back. */
  restored: Undone[];
}

const SIDES = ["LEFT", "RIGHT"] as const;
const MAX_SLIDE = 100;

/** Only the whole change can differ from what was read: an earlier commit lacks much, and that is no news. */
export function compareWithRead(now: CurrentDiff, versions: readonly ReadVersion[], isWhole: boolean): ReadLines {
  const found: ReadLines = { origins: { LEFT: new Map(), RIGHT: new Map() }, dropped: [], restored: [] };
  const stays = unchanged(now.edits, now.texts.LEFT.length);
  const finishedIn = Math.max(0, ...versions.map((version) => version.finishedIn ?? 0));
  for (const version of versions) {
    const matchings = {
      LEFT: matchInPlace(version.texts, now, "LEFT"),
      RIGHT: matchInPlace(version.texts, now, "RIGHT"),
    };
    const inVersion = new Set(matchings.RIGHT);
    const isCompared = isWhole && version.kind !== "revisited" && version.kind !== "repeats";
    for (const side of SIDES) {
      const undoneIn = isWhole ? turnsUndone(version, versions, side) : [];
      const places = placesOf(matchings[side]);
      for (const [from, to, turn] of version.marked[side])
        for (let line = from; line < to; line++) {
          const undone = undoneIn[line] ?? 0;
          if (undone > turn) continue;
          const at = matchings[side][line] ?? NONE;
          if (at !== NONE) found.origins[side].set(at, [...(found.origins[side].get(at) ?? []), { version, line }]);
          // Commits may be read in any order.
          if (!isCompared || turn < finishedIn || (undone > 0 && version.kind === "earlier")) continue;
          const back = stays[at] ?? NONE;
          if (side === "RIGHT" && at === NONE) found.dropped.push({ version, line, at: places[line] ?? 0 });
          if (side === "LEFT" && back !== NONE && !inVersion.has(back))
            found.restored.push({ version, line, at: back });
        }
    }
  }
  for (const side of SIDES) slideMarks(now, side, found.origins[side]);
  return found;
}

/** For each line, the place that follows the last matched line above it. */
function placesOf(matching: Matching): Int32Array {
  let place = 0;
  return matching.map((at) => {
    if (at !== NONE) place = at + 1;
    return place;
  });
}

/** For each line on one side of a version, the last turn in which the reader saw the opposite done to it. */
function turnsUndone(version: ReadVersion, versions: readonly ReadVersion[], side: Side): number[] {
  const turns: number[] = [];
  const opposite = otherSide(side);
  const own = version.texts;
  for (const { texts, marked, kind } of versions) {
    if (marked[opposite].length === 0 || texts[opposite] === own[opposite] || kind === "repeats") continue;
    const toOwn = matchLines(texts[opposite], own[side]);
    // A line that merely looks like ours is known by being on our other side, or by ours still being there.
    const isDirect = texts[opposite] === own[side];
    const toOld = isDirect ? undefined : matchLines(texts[opposite], own[opposite]);
    const stillThere = isDirect ? undefined : matchLines(own[side], texts[side]);
    for (const [from, to, turn] of marked[opposite])
      for (let line = from; line < to; line++) {
        const at = toOwn[line] ?? NONE;
        if (at !== NONE && (toOld?.[line] ?? NONE) === NONE && (stillThere?.[at] ?? NONE) === NONE)
          turns[at] = Math.max(turns[at] ?? 0, turn);
      }
  }
  return turns;
}

/** Two diffs may put the same added or deleted block a few equal lines apart. It is read if it was at either place. */
function slideMarks({ texts, edits }: CurrentDiff, side: Side, origins: Map<number, Origin[]>): void {
  const lines = texts[side];
  for (const [index, edit] of origins.size > 0 ? edits.entries() : []) {
    const [from, to] = rangeOn(edit, side);
    const [otherFrom, otherTo] = rangeOn(edit, otherSide(side));
    const isReadAt = (shift: number): boolean => {
      for (let line = from; line < to; line++) if (!origins.has(line + shift)) return false;
      return true;
    };
    if (otherFrom < otherTo || isReadAt(0)) continue;
    const [above, below] = [edits[index - 1], edits[index + 1]];
    const top = Math.max(from - MAX_SLIDE, above ? rangeOn(above, side)[1] : 0);
    const bottom = Math.min(to + MAX_SLIDE, below ? rangeOn(below, side)[0] : lines.length);
    const shifts: number[] = [];
    for (let up = 1; from - up >= top && lines[from - up] === lines[to - up]; up++) shifts.push(-up);
    for (let down = 0; to + down < bottom && lines[from + down] === lines[to + down]; down++) shifts.push(down + 1);
    const shift = shifts.find(isReadAt);
    if (shift === undefined) continue;
    const slid = Array.from({ length: to - from }, (_, at) => origins.get(from + at + shift) ?? []);
    for (const [at, marks] of slid.entries()) origins.set(from + at, marks);
  }
}
