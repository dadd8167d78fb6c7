import type { Edit } from "../../review/lines/line-diff.ts";
import { mapLines } from "../../review/lines/line-map.ts";
import { indexes } from "../../review/lines/picked-lines.ts";

// Finds one edit in other versions of its file, and applies it to them. `git merge-file` cannot do this, since it calls
// edits of neighbouring lines a conflict, and those are often the fixes of two comments.

type Lines = readonly string[];
export type Span = Pick<Edit, "from" | "to">;

/** One run of changed lines, with the two texts that it is between. */
export interface TextEdit {
  before: Lines;
  after: Lines;
  edit: Edit;
}

/** `present`: applying it again would change nothing. `lines` are its own, unless a formatter mixed them with others. */
export type Presence = { state: "present"; span: Span; lines?: number[] } | { state: "absent" | "unclear" };

/** Code without what a formatter changes. */
export function withoutLayout(lines: Lines): string {
  return (lines.join("\n").match(/[\p{L}\p{N}_$]+|[^\s,;]/gu) ?? []).join(" ").replaceAll("'", '"');
}

/** An empty span is a place between two lines, and meets whatever ends there. */
export function overlap(one: Span, other: Span): boolean {
  const isEmpty = one.from === one.to || other.from === other.to;
  return isEmpty ? one.from <= other.to && other.from <= one.to : one.from < other.to && other.from < one.to;
}

/** The edits between two texts that meet a span of the first, wherever the diff chose to put one that can slide. */
function editsAt(before: Lines, after: Lines, span: Span): Edit[] {
  return mapLines(before, after).edits.filter(({ from, to, newFrom, newTo }) => {
    const [text, start, end] = from === to ? [after, newFrom, newTo] : [before, from, to];
    let up = 0;
    let down = 0;
    while ((from === to || newFrom === newTo) && up < start && text[start - 1 - up] === text[end - 1 - up]) up++;
    while ((from === to || newFrom === newTo) && end + down < text.length && text[start + down] === text[end + down])
      down++;
    return overlap({ from: from - up, to: to + down }, span);
  });
}

/** Where a line of one text is in another. If it was changed, `at` is where its replacement starts. */
function follow(before: Lines, after: Lines, line: number): { at: number; isKept: boolean } {
  const edit = mapLines(before, after).edits.findLast(({ from }) => from <= line);
  if (edit && line < edit.to) return { at: edit.newFrom, isKept: false };
  return { at: line + (edit ? edit.newTo - edit.to : 0), isKept: true };
}

const hasWords = (line: string): boolean => /[\p{L}\p{N}]/u.test(line);

export function presenceIn({ before, after, edit }: TextEdit, now: Lines): Presence {
  if (editsAt(before, now, edit).length === 0) return { state: "absent" };
  const removed = before.slice(edit.from, edit.to);
  const added = after.slice(edit.newFrom, edit.newTo);
  const own = { from: edit.newFrom, to: edit.newTo };
  const near = editsAt(after, now, own);
  const gone = new Set(removed.filter((line) => hasWords(line) && !added.includes(line)).map((line) => line.trim()));
  const isBack = near.some(({ newFrom, newTo }) => now.slice(newFrom, newTo).some((line) => gone.has(line.trim())));
  const isRefilled = added.length === 0 && near.some(({ from, to, newFrom, newTo }) => newTo - newFrom > to - from);
  const places = indexes(own.from, own.to).map((line) => follow(after, now, line));
  const start = follow(after, now, own.from).at;
  const present = (lines: number[]): Presence => {
    const from = lines[0] ?? start;
    return { state: "present", lines, span: { from, to: (lines.at(-1) ?? from - 1) + 1 } };
  };
  if (isRefilled || (isBack && withoutLayout(removed) !== withoutLayout(added))) return { state: "unclear" };
  if (places.every(({ isKept }) => isKept)) return present(places.map(({ at }) => at));

  // Beside a block that is missing, the diff may have paired a brace or a blank line with its twin.
  const slid = indexes(Math.max(0, start - added.length), start + added.length).find((at) =>
    added.every((line, offset) => now[at + offset] === line),
  );
  if (slid !== undefined) return present(indexes(slid, slid + added.length));

  const met = near.filter(({ from, to }) => from < own.to && to > own.from);
  const [first, last] = [met[0], met.at(-1)];
  if (!first || !last || withoutLayout(removed) === withoutLayout(added)) return { state: "unclear" };
  const was = { from: Math.min(own.from, first.from), to: Math.max(own.to, last.to) };
  const span = { from: first.newFrom - (first.from - was.from), to: last.newTo + (was.to - last.to) };
  if (withoutLayout(after.slice(was.from, was.to)) !== withoutLayout(now.slice(span.from, span.to)))
    return { state: "unclear" };
  return was.to - was.from === added.length ? present(indexes(span.from, span.to)) : { state: "present", span };
}

/** An edit as `git add -p` would stage it: the lines of `base` that go, and those of `source` that come in at `at`. */
export interface Staging {
  at: number;
  dropped: number[];
  taken: number[];
}

/** Undefined unless `source` has the edit, and `base` has none of it. */
export function stagingOf(change: TextEdit, base: Lines, source: Lines): Staging | undefined {
  const { before, after, edit } = change;
  const found = presenceIn(change, source);
  const places = indexes(edit.from, edit.to).map((line) => follow(before, base, line));
  const added = new Set(after.slice(edit.newFrom, edit.newTo).filter(hasWords));
  const isBegun = editsAt(before, base, edit).some(({ newFrom, newTo }) =>
    base.slice(newFrom, newTo).some((line) => added.has(line)),
  );
  if (found.state !== "present" || !found.lines || isBegun || places.some(({ isKept }) => !isKept)) return undefined;
  return { at: follow(before, base, edit.from).at, dropped: places.map(({ at }) => at), taken: found.lines };
}

export function staged(base: Lines, source: Lines, stagings: Staging[]): string {
  const dropped = new Set(stagings.flatMap((one) => one.dropped));
  const anchors = new Map(stagings.flatMap(({ at, taken }) => taken.map((line) => [line, at])));
  const lines: string[] = [];
  let next = 0;
  const keepUntil = (end: number): void => {
    for (; next < end; next++) if (!dropped.has(next)) lines.push(base[next] ?? "");
  };
  for (const [line, at] of [...anchors].sort(([one], [other]) => one - other)) {
    keepUntil(at);
    lines.push(source[line] ?? "");
  }
  keepUntil(base.length);
  return lines.map((line, at) => (at < lines.length - 1 && !line.endsWith("\n") ? `${line}\n` : line)).join("");
}
