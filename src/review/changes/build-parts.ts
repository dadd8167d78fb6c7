// Cuts a file's edits into parts, by the marks of their lines.

import type { Steps } from "../../base/steps.ts";
import type { Edit } from "../lines/line-diff.ts";
import type { Mark } from "./marks.ts";
import { joinClaims, type Part } from "./part.ts";
import { type Pair, weightOf } from "./segment.ts";
import { haveSameCharacters, type Source } from "./syntax/source.ts";

const SHOWN: Mark = { kind: "change", claims: [], order: 0 };
const MAX_SCRAP_LINES = 2;
const MIN_WEIGHT_AMID_CHANGES = 8;

type LineMarks = (Mark | undefined)[];

export function* buildParts(pair: Pair, edits: readonly Edit[], olds: LineMarks, news: LineMarks): Steps<Part[]> {
  const all: Part[] = [];
  for (const edit of edits) {
    foldBlanksBesideMoves(pair.old, olds, edit.from, edit.to);
    foldBlanksBesideMoves(pair.fresh, news, edit.newFrom, edit.newTo);
    const parts: Part[] = [];
    for (let { from, newFrom } = edit; from < edit.to || newFrom < edit.newTo; ) {
      const old = from < edit.to ? (olds[from] ?? SHOWN) : undefined;
      const fresh = newFrom < edit.newTo ? (news[newFrom] ?? SHOWN) : undefined;
      const mark = (old && (!fresh || old.order <= fresh.order) ? old : fresh) as Mark;
      let to = from;
      let newTo = newFrom;
      while (to < edit.to && (olds[to] ?? SHOWN) === mark) to++;
      while (newTo < edit.newTo && (news[newTo] ?? SHOWN) === mark) newTo++;
      parts.push(partOf({ from, to, newFrom, newTo }, mark));
      from = to;
      newFrom = newTo;
      if (parts.length % 256 === 0) yield;
    }
    for (const part of withoutScraps(pair, parts)) all.push(part);
    yield;
  }
  return all;
}

function partOf({ from, to, newFrom, newTo }: Edit, { kind, claims, counterpart }: Mark): Part {
  const part: Part = { from, to, newFrom, newTo, kind };
  if (claims.length > 0) part.label = joinClaims(claims);
  if (claims.length > 1) part.claims = claims;
  if (counterpart) part.counterpart = counterpart;
  return part;
}

/** The blank lines that set a moved block apart go with it. */
function foldBlanksBesideMoves(source: Source, marks: LineMarks, from: number, to: number): void {
  const spread = (line: number, neighbour: Mark | undefined): void => {
    if (neighbour?.kind === "moved" && marks[line]?.kind !== "moved" && source.isSpare(line)) marks[line] = neighbour;
  };
  for (let line = from + 1; line < to; line++) spread(line, marks[line - 1]);
  for (let line = to - 2; line >= from; line--) spread(line, marks[line + 1]);
}

/** A fold of a blank line or a bracket in the middle of a change would only break it up. */
function withoutScraps(pair: Pair, parts: readonly Part[]): Part[] {
  const kept: Part[] = [];
  for (let index = 0; index < parts.length; index++) {
    const part = parts[index] as Part;
    const { from, to, newFrom, newTo } = part;
    const changesBeside = [parts[index - 1], parts[index + 1]].filter((other) => other?.kind === "change").length;
    const isScrap = part.kind === "format" && changesBeside > 0 && isSlight(pair, part, changesBeside === 2);
    const next: Part = isScrap ? { from, to, newFrom, newTo, kind: "change" } : part;
    const last = kept.at(-1);
    if (last?.kind === "change" && next.kind === "change" && !last.counterpart && !next.counterpart) {
      last.to = to;
      last.newTo = newTo;
    } else kept.push(next);
  }
  return kept;
}

function isSlight({ old, fresh }: Pair, { from, to, newFrom, newTo }: Edit, isAmidChanges: boolean): boolean {
  if (Math.max(to - from, newTo - newFrom) > MAX_SCRAP_LINES) return false;
  const [was, is] = [old.lines.slice(from, to).join(""), fresh.lines.slice(newFrom, newTo).join("")];
  if (!haveSameCharacters(was, is)) return false;
  return (
    was.trim() === "" || (isAmidChanges && weightOf(old, from, to, MIN_WEIGHT_AMID_CHANGES) < MIN_WEIGHT_AMID_CHANGES)
  );
}
