import type { LineRange } from "./anchor.ts";
import type { Edit } from "./line-diff.ts";

/** Some of a diff's changed lines, 0-based: `deleted` ones of its old side and `added` ones of its new. */
export interface Picked {
  deleted: ReadonlySet<number>;
  added: ReadonlySet<number>;
}

export const indexes = (from: number, to: number): number[] => Array.from({ length: to - from }, (_, at) => from + at);

export function allOf(edits: readonly Edit[]): Picked {
  return {
    deleted: new Set(edits.flatMap(({ from, to }) => indexes(from, to))),
    added: new Set(edits.flatMap(({ newFrom, newTo }) => indexes(newFrom, newTo))),
  };
}

export function sizeOf({ deleted, added }: Picked): number {
  return deleted.size + added.size;
}

export function hasPicked({ from, to, newFrom, newTo }: Edit, { deleted, added }: Picked): boolean {
  return indexes(from, to).some((at) => deleted.has(at)) || indexes(newFrom, newTo).some((at) => added.has(at));
}

/** The edits at some lines of a file. Deleted lines belong to the line above and the line below, if those have no other. */
export function editsAt(edits: readonly Edit[], { start, end }: LineRange): Edit[] {
  const inside = edits.filter(({ newFrom, newTo }) =>
    newFrom < newTo ? newFrom < end && newTo >= start : newFrom >= start && newFrom < end,
  );
  if (inside.length > 0) return inside;
  const isDeletionAt = (line: number) => (edit: Edit) => edit.newFrom === line && edit.newTo === line;
  const beside = edits.find(isDeletionAt(start - 1)) ?? edits.find(isDeletionAt(end));
  return beside ? [beside] : [];
}

/** What some lines of a file stand for. Each goes with the old line at its place, and an edit's last with all the rest. */
export function pickedIn(edits: readonly Edit[], range: LineRange): Picked {
  const cut = editsAt(edits, range).map((edit): Edit => {
    const newFrom = Math.min(edit.newTo, Math.max(edit.newFrom, range.start - 1));
    const newTo = Math.max(newFrom, Math.min(edit.newTo, range.end));
    const oldAt = (line: number): number => Math.min(edit.to, edit.from + line - edit.newFrom);
    return { from: oldAt(newFrom), to: newTo === edit.newTo ? edit.to : oldAt(newTo), newFrom, newTo };
  });
  return allOf(cut);
}

/** The new side, with the picked changes taken back. Old lines come in where the first picked one of their edit was. */
export function withoutPicked<Line>(
  before: readonly Line[],
  after: readonly Line[],
  edits: readonly Edit[],
  { deleted, added }: Picked,
): Line[] {
  const gone = new Set<number>();
  const back = new Map<number, Line[]>();
  for (const { from, to, newFrom, newTo } of edits) {
    const own = indexes(newFrom, newTo).filter((at) => added.has(at));
    for (const at of own) gone.add(at);
    const place = own[0] ?? newFrom;
    back.set(place, [...(back.get(place) ?? []), ...before.slice(from, to).filter((_, at) => deleted.has(from + at))]);
  }
  return indexes(0, after.length + 1).flatMap((at) => [
    ...(back.get(at) ?? []),
    ...(gone.has(at) ? [] : after.slice(at, at + 1)),
  ]);
}

/** The old side, with only the picked changes made. */
export function withPicked<Line>(
  before: readonly Line[],
  after: readonly Line[],
  edits: readonly Edit[],
  { deleted, added }: Picked,
): Line[] {
  const reversed = edits.map(({ from, to, newFrom, newTo }) => ({
    from: newFrom,
    to: newTo,
    newFrom: from,
    newTo: to,
  }));
  return withoutPicked(after, before, reversed, { deleted: added, added: deleted });
}
