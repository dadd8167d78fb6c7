import { plainLine } from "../../../base/plain-text.ts";
import { diffLines } from "../../../review/lines/line-diff.ts";
import type { Options } from "../../core/options.ts";
import { chunksOf, type Key, type Pane, type Row } from "./frame.ts";

export type Border = NonNullable<Options["float.border"]> | string;

export function borderOf(options: Options, winborder: string): Border {
  return options["float.border"] ?? (winborder.includes(",") ? winborder.split(",") : winborder || "single");
}

/** The cells that a border takes across a window. */
function borderSize(border: Border): number {
  return border === "none" || border.length === 0 ? 0 : 2;
}

const fingerprints = new WeakMap<object, string>();

export function fingerprintOf(row: Row<unknown>): string {
  let known = fingerprints.get(row.spans);
  if (known === undefined) {
    known = row.spans.map(({ text, group = "" }) => `${text}\0${group}`).join("\0");
    fingerprints.set(row.spans, known);
  }
  return known;
}

/** Only the rows that changed, last first, so that a long list repaints at once and the cursor keeps its item. */
export function splicesFor(rows: Row<unknown>[], now: string[], before: string[] | undefined): object[] {
  const chunks = (from: number, to: number): string[][][] => rows.slice(from, to).map(({ spans }) => chunksOf(spans));
  if (!before?.length || now.length === 0)
    return before?.length === now.length ? [] : [{ from: 0, to: -1, rows: chunks(0, rows.length) }];
  return diffLines(before, now)
    .reverse()
    .map(({ from, to, newFrom, newTo }) => ({ from, to, rows: chunks(newFrom, newTo) }));
}

export function windowFor<Item>(
  { place, title }: Pane<Item>,
  keys: Key<Item>[],
  border: Border,
  layer: number,
): object {
  if ("side" in place) return { split: place.side, win: -1, width: place.width };
  const edge = borderSize(border);
  const [width, height] = [Math.max(1, place.width - edge), Math.max(1, place.height - edge)];
  const frame = { relative: "editor", row: place.row, col: place.col, width, height, border, zindex: layer };
  if (!edge) return frame;
  return { ...frame, title: title ? ` ${plainLine(title)} ` : "", footer: footerFor(keys, width), footer_pos: "right" };
}

/** The footer shows as many hints as fit. The last one, for `g?`, always shows. */
function footerFor<Item>(keys: Key<Item>[], width: number): string[][] | "" {
  const hints = keys
    .filter(({ hint }) => hint)
    .map(({ lhs, hint }) => [
      [` ${lhs}`, "FudeKey"],
      [` ${hint} `, "FudeMuted"],
    ]);
  const length = (): number => hints.flat().reduce((sum, [text = ""]) => sum + text.length, 0);
  while (hints.length > 1 && length() > width) hints.splice(-2, 1);
  return hints.length > 0 ? hints.flat() : "";
}

export function optionsFor<Item>({ input, cursorline = false }: Pane<Item>): object {
  return {
    wrap: Boolean(input),
    linebreak: true,
    cursorline,
    winfixbuf: true,
    foldenable: false,
    scrollbind: false,
    cursorbind: false,
    diff: false,
  };
}
