import type { Chunk } from "../../rpc/frames.ts";

export interface Span {
  text: string;
  group?: string;
  /** What `gx` opens. */
  url?: string;
}

/** One screen line of a view. `item` is what keys act on there. */
export interface Row<Item = never> {
  spans: Span[];
  item?: Item;
  /** The fold that `za` toggles here. */
  fold?: Fold;
}

export interface Fold {
  id: string;
  isOpen: boolean;
}

/** The folds that the user has opened or closed. The others keep the default that their view gives. */
export interface Folds {
  chosen: Map<string, boolean>;
  all?: boolean;
}

export function foldOf(folds: Folds | undefined, id: string, initiallyOpen: boolean): Fold {
  return { id, isOpen: folds?.chosen.get(id) ?? folds?.all ?? initiallyOpen };
}

export function chunksOf(spans: readonly Span[]): Chunk[] {
  return spans.filter(({ text }) => text).map(({ text, group }) => (group ? [text, group] : [text]));
}

export function textOf(spans: readonly Span[]): string {
  return spans.map(({ text }) => text).join("");
}

export function separated(spans: readonly Span[], gap = " "): Span[] {
  return spans.filter(({ text }) => text).flatMap((span, at) => (at === 0 ? [span] : [{ text: gap }, span]));
}

/** The start byte, end byte and group of each span that has a group. */
export function runsOf(spans: readonly Span[]): (number | string)[] {
  let end = 0;
  return spans.flatMap(({ text, group }) => {
    const start = end;
    end += Buffer.byteLength(text);
    return group ? [start, end, group] : [];
  });
}
