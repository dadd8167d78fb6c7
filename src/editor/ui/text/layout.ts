import type { Context, Screen } from "../../rpc/context.ts";

/** A float's place on screen, border included. */
export interface Box {
  row: number;
  col: number;
  width: number;
  height: number;
}

/** Percentages of the screen. */
export type SizeOptions = Record<`${"float" | "overview"}.${"width" | "height"}`, number>;

/** The cells that a border takes across a box. They are set aside even when there is no border. */
export const BORDER = 2;
/** A percentage of a small screen would be too narrow to read. */
const READABLE_WIDTH = 80;

export function centred({ columns, rows }: Screen, wantedWidth: number, wantedHeight: number): Box {
  const width = Math.min(columns, wantedWidth);
  const height = Math.min(rows, wantedHeight);
  return { row: Math.floor((rows - height) / 2), col: Math.floor((columns - width) / 2), width, height };
}

const share = (whole: number, percent: number, least: number): number =>
  Math.min(whole, Math.max(least, Math.round((whole * percent) / 100)));

/** The largest size of a viewer or composer. */
export function floatSize({ columns, rows }: Screen, options: SizeOptions): { width: number; height: number } {
  return {
    width: share(columns, options["float.width"], READABLE_WIDTH),
    height: share(rows, options["float.height"], 14),
  };
}

/** The area of the overview and of other surfaces with several panes. */
export function largeBox(screen: Screen, options: SizeOptions): Box {
  return centred(
    screen,
    share(screen.columns, options["overview.width"], 100),
    share(screen.rows, options["overview.height"], 24),
  );
}

/** Places a box under the cursor's line, or else over it, so that the code stays in sight. */
export function besideCursor(
  screen: Screen,
  screenRow: Context["screenRow"],
  width: number,
  height: number,
  linesAbove = 0,
): Box {
  const box = centred(screen, width, height);
  if (!screenRow || screenRow > screen.rows) return box;
  const below = screen.rows - screenRow;
  const above = screenRow - 1 - linesAbove;
  if (box.height <= below || below >= above) return { ...box, row: screenRow, height: Math.min(box.height, below) };
  return { ...box, row: Math.max(0, above - box.height), height: Math.min(box.height, above) };
}

/** Splits a box into a top of this height and the rest. */
export function splitRows(box: Box, height: number): [Box, Box] {
  return [
    { ...box, height },
    { ...box, row: box.row + height, height: box.height - height },
  ];
}

export function splitColumns(box: Box, width: number): [Box, Box] {
  return [
    { ...box, width },
    { ...box, col: box.col + width, width: box.width - width },
  ];
}

/** The width for text in a box, with a cell of margin on each side. */
export function textWidth({ width }: Pick<Box, "width">): number {
  return Math.max(1, width - BORDER - 2);
}
