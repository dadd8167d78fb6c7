import { plainLine } from "../../../base/plain-text.ts";
import { wrap } from "./cells.ts";
import type { Fold, Row, Span } from "./spans.ts";

export const BLANK: Row = { spans: [] };

/** Text from anywhere, made safe for one line. */
export function span(text: string, group?: string): Span {
  return { text: plainLine(text), group };
}

export function paragraph(text: string, width: number, group?: string): Row[] {
  return wrap([span(text, group)], width).map((spans) => ({ spans }));
}

export function prefixed<Item>(prefix: Span, rows: Row<Item>[]): Row<Item>[] {
  return rows.map((row) => ({ ...row, spans: [prefix, ...row.spans] }));
}

export function withMargin<Item>(rows: Row<Item>[]): Row<Item>[] {
  return prefixed({ text: " " }, rows);
}

/** Makes keys on these rows act on `item`. */
export function about<Item>(item: Item, rows: Row<Item>[]): Row<Item>[] {
  return rows.map((row) => ({ ...row, item: row.item ?? item }));
}

/** Blocks with a blank row between each and the next. */
export function spaced<Item>(blocks: Row<Item>[][]): Row<Item>[] {
  return blocks
    .filter((rows) => rows.length > 0)
    .flatMap((rows, at, all) => (at === 0 ? rows : [{ ...BLANK, item: all[at - 1]?.at(-1)?.item }, ...rows]));
}

/** A heading that folds what is under it. */
export function section<Item>(heading: Span[], fold: Fold, content: () => Row<Item>[]): Row<Item>[] {
  const inner = fold.isOpen ? content().map((row) => ({ ...row, fold: row.fold ?? fold })) : [];
  return [{ spans: [span(fold.isOpen ? "▾ " : "▸ ", "FudeMuted"), ...heading], fold }, ...inner];
}
