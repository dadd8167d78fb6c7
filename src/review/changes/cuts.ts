// Turns matched tokens into segments of whole lines.

import type { Steps } from "../../base/steps.ts";
import type { Edit } from "../lines/line-diff.ts";
import { compareTokens, MAX_REPLACED_TOKENS, type Matching } from "./replacements.ts";
import type { Segment } from "./segment.ts";
import type { Token } from "./syntax/language.ts";

/** Cuts wherever both texts have a line break between the same two matched tokens. */
export function* cutAtLines(matching: Matching, range: Edit, segments: Segment[]): Steps<void> {
  const { olds, news, deleted, added } = matching;
  slideToLines(olds, deleted);
  slideToLines(news, added);
  let start = { line: range.from, newLine: range.newFrom, at: 0, newAt: 0 };
  const cut = (line: number, newLine: number): void => {
    if (line === start.line && newLine === start.newLine) return;
    let { at, newAt } = start;
    while ((olds[at]?.line ?? line) < line) at++;
    while ((news[newAt]?.line ?? newLine) < newLine) newAt++;
    const lines = { from: start.line, to: line, newFrom: start.newLine, newTo: newLine };
    segments.push(compareTokens(matching, lines, { from: start.at, to: at, newFrom: start.newAt, newTo: newAt }));
    start = { line, newLine, at, newAt };
  };
  let above = range.from - 1;
  let newAbove = range.newFrom - 1;
  for (let at = 0, newAt = 0; at <= olds.length; at++, newAt++) {
    const from = at;
    const newFrom = newAt;
    while (deleted[at]) at++;
    while (added[newAt]) newAt++;
    const below = olds[at]?.line ?? range.to;
    const newBelow = news[newAt]?.line ?? range.newTo;
    if (below > above && newBelow > newAbove) {
      // A replaced token may have been wrapped onto another line. The replacement must then stay in one piece.
      const isSmall = at > from && newAt > newFrom && Math.max(at - from, newAt - newFrom) <= MAX_REPLACED_TOKENS / 2;
      const isWrapped =
        isSmall &&
        ((olds[from]?.line === above) !== (news[newFrom]?.line === newAbove) ||
          (olds[at - 1]?.line === below) !== (news[newAt - 1]?.line === newBelow));
      if (!isWrapped) {
        cut(above + 1, newAbove + 1);
        cut(below, newBelow);
        if (segments.length % 8 === 0) yield;
      }
    }
    above = below;
    newAbove = newBelow;
  }
  cut(range.to, range.newTo);
}

/** Moves a run of unmatched tokens back over equal ones, if it then covers whole lines. */
function slideToLines(tokens: readonly Token[], unmatched: Uint8Array): void {
  const startsLine = (at: number): boolean => at >= tokens.length || tokens[at]?.space === "\n";
  for (let to = 0, from = unmatched.indexOf(1); from >= 0; from = unmatched.indexOf(1, to)) {
    for (to = from; unmatched[to]; ) to++;
    for (let by = 0; by <= to - from; by++) {
      if (startsLine(from - by) && startsLine(to - by)) {
        unmatched.fill(0, to - by, to).fill(1, from - by, to - by);
        break;
      }
      if (from === by || unmatched[from - by - 1] || tokens[from - by - 1]?.key !== tokens[to - by - 1]?.key) break;
    }
  }
}
