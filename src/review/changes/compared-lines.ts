import type { Side } from "../lines/anchor.ts";
import type { FileDiff } from "./file-diff.ts";
import type { Part } from "./part.ts";

/**
 * The old and the new lines of a part. An edit inside a moved block has one of them at the other end of the move, and
 * those are indented as if they had moved with the block.
 */
export function comparedLines(
  diff: FileDiff,
  { from, to, newFrom, newTo, counterpart, dropped }: Part,
  diffOf: (path: string) => FileDiff | undefined,
): Record<Side, readonly string[]> {
  const sides = { LEFT: diff.before.slice(from, to), RIGHT: diff.after.slice(newFrom, newTo) };
  if (dropped) return { ...sides, LEFT: [...sides.LEFT, ...dropped] };
  const other = counterpart && diffOf(counterpart.path);
  if (!other) return sides;
  const isOld = counterpart.side === "LEFT";
  const [here, there] = isOld ? [diff.after, other.before] : [diff.before, other.after];
  const [start, end] = isOld ? [newFrom, newTo] : [from, to];
  const neighbours = [0, 1].flatMap((away) => [
    [here[start - 1 - away], there[counterpart.from - 1 - away]],
    [here[end + away], there[counterpart.to + away]],
  ]);
  const [own = "", theirs = ""] = neighbours.find(([one, two]) => one?.trim() && one.trim() === two?.trim()) ?? [];
  const [added, removed] = [indentOf(own).slice(indentOf(theirs).length), indentOf(theirs).slice(indentOf(own).length)];
  sides[counterpart.side] = there
    .slice(counterpart.from, counterpart.to)
    .map((line) => added + (line.startsWith(removed) ? line.slice(removed.length) : line));
  return sides;
}

function indentOf(line: string): string {
  return line.slice(0, line.length - line.trimStart().length);
}
