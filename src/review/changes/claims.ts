// What the row of a fold says.
import { revealed } from "../../base/hidden-text.ts";
import { counted } from "../../base/plain-text.ts";
import type { Pair, Replacement, Segment } from "./segment.ts";
import type { Shift } from "./syntax/source.ts";

const REFORMATTED = "Reformatted";
const ONLY_REFORMATTED = [REFORMATTED];
const ENDINGS: Record<string, string> = { "\n": "LF", "\r\n": "CRLF" };

export type RepeatClaim = (replacement: Replacement) => string;

/** Whether a segment's lines end with a carriage return on one side only. */
export function endingClaim({ old, fresh }: Pair, { from, to, newFrom, newTo }: Segment): string | undefined {
  if (from === to || !(old.endings || fresh.endings)) return undefined;
  for (let offset = 0; offset < newTo - newFrom; offset++) {
    const [was, is] = [old.ending(Math.min(from + offset, to - 1)), fresh.ending(newFrom + offset)];
    if (was && is && was !== is) return `Line endings changed to ${ENDINGS[is]}`;
  }
  return undefined;
}

/** What a segment that stayed in place changed in its spacing. */
export function formatClaims(pair: Pair, segment: Segment): readonly string[] {
  const { old, fresh } = pair;
  const isRespaced = segment.respaced !== "nothing" || segment.replacements?.length === 0;
  if (!old.endings && !fresh.endings) return isRespaced ? ONLY_REFORMATTED : [];
  const isLast = segment.to === old.lines.length && segment.newTo === fresh.lines.length;
  const [was, is] = [old.ending(segment.to - 1), fresh.ending(segment.newTo - 1)];
  const claims = [
    endingClaim(pair, segment),
    isLast && !was !== !is && `Final newline ${is ? "added" : "removed"}`,
  ].filter((claim) => typeof claim === "string");
  return segment.respaced !== "nothing" || (isRespaced && claims.length === 0) ? [REFORMATTED, ...claims] : claims;
}

/** What a segment of a moved block changed in its spacing, indentation aside. */
export function movedFormatClaims(pair: Pair, segment: Segment): string[] {
  const isBlank = segment.from === segment.to || segment.newFrom === segment.newTo || pair.old.isSpare(segment.from);
  const ending = endingClaim(pair, segment);
  return [...(segment.respaced === "more" && !isBlank ? [REFORMATTED] : []), ...(ending ? [ending] : [])];
}

/** `line` is 0-based. */
export function moveClaim(direction: "to" | "from", path: string, line: number, shift: Shift | undefined): string {
  const place = `Moved ${direction} ${revealed(path)}:${line + 1}`;
  if (!shift) return place;
  const space = shift.added || shift.removed;
  const amount = counted(space.length, space.includes("\t") ? "tab" : "space");
  return `${place}, ${shift.added ? "indented" : "unindented"} by ${amount}`;
}
