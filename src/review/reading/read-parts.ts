// Cuts a file's parts where the read lines end, and adds what differs from the version that was read.
import { groupBy } from "../../base/group-by.ts";
import type { Part } from "../changes/part.ts";
import type { Side } from "../lines/anchor.ts";
import type { ReadLines, Undone } from "./compare.ts";
import { unchanged } from "./match.ts";
import { type CurrentDiff, type ReadVersion, rangeOn, withMarked } from "./version.ts";

export interface ReadParts {
  parts: readonly Part[];
  read: Set<Part>;
  /** What each unread part shows of the versions that were read. */
  undone: Map<Part, Pick<ReadLines, "dropped" | "restored">>;
}

export function readParts(
  now: CurrentDiff,
  found: readonly Part[],
  { origins, dropped, restored }: ReadLines,
): ReadParts {
  const result: ReadParts & { parts: Part[] } = { parts: [], read: new Set(), undone: new Map() };
  const gone = groupBy(dropped, ({ at }) => at);
  const back = groupBy(restored, ({ at }) => at);
  const places = [...new Set([...gone.keys(), ...back.keys()])].sort((one, other) => other - one);
  const oldLines = back.size > 0 ? unchanged(now.edits, now.texts.RIGHT.length, "RIGHT") : [];

  const addUnread = (part: Part): void => {
    const inside: Undone[] = [];
    while ((places.at(-1) ?? Infinity) <= part.newTo && !back.has(places.at(-1) ?? 0))
      for (const one of gone.get(places.pop() ?? 0) ?? []) inside.push(one);
    add(part, { dropped: inside, restored: [] });
  };
  const add = (part: Part, undone: Pick<ReadLines, "dropped" | "restored">): void => {
    const lines = droppedLines(undone.dropped, now.texts.LEFT.slice(part.from, part.to));
    const whole = lines.length > 0 ? { ...part, dropped: lines } : part;
    result.parts.push(whole);
    if (undone.dropped.length + undone.restored.length > 0) result.undone.set(whole, undone);
  };
  /** Adds the differences that stand above a line, outside any unread part. */
  const addAbove = (line: number): void => {
    while ((places.at(-1) ?? Infinity) < line) {
      const at = places.pop() ?? 0;
      const last = result.parts.at(-1);
      const newFrom = Math.max(at, last?.newTo ?? 0);
      const isBack = back.has(at);
      const from = isBack ? (oldLines[at] ?? 0) + 1 : (last?.to ?? 0) + newFrom - (last?.newTo ?? 0);
      const part: Part = { kind: "change", from, to: from, newFrom, newTo: newFrom + Number(isBack) };
      add(part, { dropped: gone.get(at) ?? [], restored: back.get(at) ?? [] });
    }
  };

  const isRead = (side: Side, line: number): boolean => origins[side].has(line);
  for (const whole of found)
    for (const [part, wasRead] of whole.kind === "change" ? pieces(whole, isRead, gone) : [[whole, false] as const]) {
      const isUnread = part.kind === "change" && !wasRead;
      const hasNewLines = part.newFrom < part.newTo;
      addAbove(part.newFrom + Number(!isUnread && hasNewLines));
      if (isUnread) addUnread(part);
      else result.parts.push(part);
      if (wasRead) result.read.add(part);
    }
  addAbove(Infinity);
  return result;
}

/** A part in stretches that are all read or all unread. A read one also ends where a line was dropped. */
function pieces(
  part: Part,
  isRead: (side: Side, line: number) => boolean,
  cuts: Map<number, unknown>,
): [Part, boolean][] {
  const all: [Part, boolean][] = [];
  let { from, newFrom } = part;
  while (from < part.to || newFrom < part.newTo) {
    const state = (from < part.to && isRead("LEFT", from)) || (newFrom < part.newTo && isRead("RIGHT", newFrom));
    let [to, newTo] = [from, newFrom];
    while (to < part.to && isRead("LEFT", to) === state) to++;
    while (newTo < part.newTo && isRead("RIGHT", newTo) === state && !(state && newTo > newFrom && cuts.has(newTo)))
      newTo++;
    all.push([{ kind: "change", from, to, newFrom, newTo }, state]);
    from = to;
    newFrom = newTo;
  }
  return all.length === 1 ? [[part, all[0]?.[1] === true]] : all;
}

/** Several versions may hold the same line, and the diff may show it as deleted already. It is shown once. */
function droppedLines(dropped: readonly Undone[], deleted: readonly string[]): string[] {
  const lines: string[] = [];
  for (const version of new Set(dropped.map((one) => one.version))) {
    const shown = new Map<string, number>();
    for (const text of [...deleted, ...lines]) shown.set(text, (shown.get(text) ?? 0) + 1);
    for (const line of new Set(dropped.flatMap((one) => (one.version === version ? one.line : [])))) {
      const text = version.texts.RIGHT[line] ?? "";
      if (shown.get(text)) shown.set(text, (shown.get(text) ?? 0) - 1);
      else lines.push(text);
    }
  }
  return lines.map((line) => line.replace(/\r$/, ""));
}

/** Records that the reader has seen some parts. What those undo is recorded as a diff from the version that it undoes. */
export function withRead(
  versions: readonly ReadVersion[],
  read: Omit<ReadVersion, "marked">,
  parts: readonly Part[],
  undone: ReadParts["undone"],
  turn: number,
): readonly ReadVersion[] {
  const own = parts.filter((part) => !undone.get(part)?.restored.length);
  let all = withMarked(versions, read, own, turn);
  for (const side of ["LEFT", "RIGHT"] as const) {
    const lines = parts.flatMap((part) => undone.get(part)?.[side === "LEFT" ? "dropped" : "restored"] ?? []);
    for (const { texts } of new Set(lines.map(({ version }) => version))) {
      const edits = lines
        .filter(({ version }) => version.texts === texts)
        .map(({ line }) =>
          side === "LEFT" ? { ...NO_LINES, from: line, to: line + 1 } : { ...NO_LINES, newFrom: line, newTo: line + 1 },
        );
      const RIGHT = side === "LEFT" ? read.texts.RIGHT : texts.LEFT;
      all = withMarked(all, { texts: { LEFT: texts.RIGHT, RIGHT }, kind: "revisited" }, edits, turn);
    }
  }
  return all;
}

const NO_LINES = { from: 0, to: 0, newFrom: 0, newTo: 0 };

/** The marks that make some parts read. */
export function originsOf(
  { origins }: ReadLines,
  parts: readonly Part[],
): (version: ReadVersion, side: Side, line: number) => boolean {
  const found = new Map<ReadVersion, Set<string>>();
  for (const side of ["LEFT", "RIGHT"] as const)
    for (const [from, to] of parts.map((part) => rangeOn(part, side)))
      for (let at = from; at < to; at++)
        for (const { version, line } of origins[side].get(at) ?? [])
          found.set(version, (found.get(version) ?? new Set()).add(`${side}${line}`));
  return (version, side, line) => found.get(version)?.has(`${side}${line}`) ?? false;
}
