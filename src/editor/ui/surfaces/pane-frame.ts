import { plainLine } from "../../../base/plain-text.ts";
import type { Border, Chunk, PaneFrame, WindowConfig } from "../../rpc/frames.ts";
import { chunksOf, type Row } from "../text/spans.ts";
import type { Section } from "../text/splices.ts";
import type { Key, Pane } from "./frame.ts";

export function borderOf(wanted: Border | undefined, winborder: string): Border {
  return wanted ?? (winborder.includes(",") ? winborder.split(",") : winborder || "single");
}

/** The cells that a border takes across a window. */
function borderSize(border: Border): number {
  return border === "none" || border.length === 0 ? 0 : 2;
}

const fingerprints = new WeakMap<object, string>();

function fingerprintOf(row: Row<unknown>): string {
  let known = fingerprints.get(row.spans);
  if (known === undefined) {
    known = row.spans.map(({ text, group = "" }) => `${text}\0${group}`).join("\0");
    fingerprints.set(row.spans, known);
  }
  return known;
}

export function sectionOf(rows: Row<unknown>[]): Section<Chunk[]> {
  const keys = rows.map(fingerprintOf);
  const lines = (from?: number, to?: number): Chunk[][] => rows.slice(from, to).map(({ spans }) => chunksOf(spans));
  return { id: "", length: rows.length, keys: () => keys, lines };
}

export function windowFor<Item>(
  { place, title }: Pane<Item>,
  keys: Key<Item>[],
  border: Border,
  layer: number,
): WindowConfig {
  if ("side" in place)
    return "width" in place
      ? { split: place.side, win: -1, width: place.width }
      : { split: place.side, win: -1, height: place.height };
  const edge = borderSize(border);
  const width = Math.max(1, place.width - edge);
  const height = Math.max(1, place.height - edge);
  const frame = { relative: "editor", row: place.row, col: place.col, width, height, border, zindex: layer } as const;
  if (!edge) return frame;
  return { ...frame, title: title ? ` ${plainLine(title)} ` : "", footer: footerFor(keys, width), footer_pos: "right" };
}

/** The footer shows as many hints as fit. The last one, for `g?`, always shows. */
function footerFor<Item>(keys: Key<Item>[], width: number): Chunk[] | "" {
  const hints = keys
    .filter(({ hint }) => hint)
    .map(({ lhs, hint }): Chunk[] => [
      [` ${lhs}`, "FudeKey"],
      [` ${hint} `, "FudeMuted"],
    ]);
  const length = (): number => hints.flat().reduce((sum, [text = ""]) => sum + text.length, 0);
  while (hints.length > 1 && length() > width) hints.splice(-2, 1);
  return hints.length > 0 ? hints.flat() : "";
}

export function optionsFor<Item>({ input, cursorline = false }: Pane<Item>): PaneFrame["options"] {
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
