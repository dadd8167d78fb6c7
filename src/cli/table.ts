import stringWidth from "string-width";
import { plainLine } from "../review/plain-text.ts";

const GAP = "  ";
const LEAST_LAST_WIDTH = 20;

/** Aligned columns under a header. The last column is cut to the terminal's width. */
export function table(header: string[], rows: (string | number | undefined)[][]): string {
  const lines = [header, ...rows].map((row) => row.map((cell) => plainLine(String(cell ?? ""))));
  const widths = header.slice(0, -1).map((_, at) => Math.max(...lines.map((line) => stringWidth(line[at] ?? ""))));
  const used = widths.reduce((sum, width) => sum + width + GAP.length, 0);
  const room = Math.max(LEAST_LAST_WIDTH, (process.stdout.columns || 120) - used);
  const fitted = (cell: string, at: number): string => {
    const width = widths[at];
    return width === undefined ? cut(cell, room) : cell + " ".repeat(width - stringWidth(cell));
  };
  return lines.map((line) => line.map(fitted).join(GAP).trimEnd()).join("\n");
}

function cut(text: string, width: number): string {
  let kept = "";
  for (const character of text) {
    if (stringWidth(kept + character) >= width) return `${kept}…`;
    kept += character;
  }
  return kept;
}
