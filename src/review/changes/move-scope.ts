// Decides which lines of a move mean at their new place what they meant at the old one.
import type { Steps } from "../../base/steps.ts";
import { firstIndex } from "../lines/line-diff.ts";
import type { Move } from "./move.ts";
import { FREE, type Version } from "./move-runs.ts";
import { type Segment, weightOf } from "./segment.ts";
import { Declarations } from "./syntax/declarations.ts";
import { codeOn, type Statement } from "./syntax/statements.ts";

/**
 * `whole`: in a declaration that moved whole, so both ends fold. `statement`: its order or its surroundings changed, so
 * its new place is shown. `torn`: it left a decorator or a comment to another declaration, so both ends are shown.
 */
type Verdict = "whole" | "statement" | "torn";

/** One end of a move. */
interface End {
  version: Version;
  declarations: Declarations;
  /** The lines that the move pairs with some at its other end. */
  paired: Set<number>;
  /** Those, and the lines between them that were dropped or added. */
  covered: Set<number>;
}

const MAX_HEAD_LENGTH = 48;
const BUILD_CONDITION = /^(?:\/\/go:build |#!\[cfg)/;
const HEADER_LINES = 40;

/** Fills each move's `displaced` and `outOf`, and shows what neither end may fold. */
export function* judgeMoves(moves: readonly Move[]): Steps<void> {
  const read = new Map<Version, Declarations | undefined>();
  for (const move of moves) {
    for (const version of [move.old, move.fresh])
      if (!read.has(version)) read.set(version, yield* Declarations.of(version.source));
    const [old, fresh] = [read.get(move.old), read.get(move.fresh)];
    if (old && fresh && isBuiltAlike(move)) yield* judge(move, endOf(move, old, "old"), endOf(move, fresh, "fresh"));
    else move.displaced = new Set(move.segments);
    yield;
  }
}

function isBuiltAlike({ old, fresh }: Move): boolean {
  const conditionOf = ({ source }: Version): string =>
    source.lines.slice(0, HEADER_LINES).find((line) => BUILD_CONDITION.test(line)) ?? "";
  return old.source.language.spacing === fresh.source.language.spacing && conditionOf(old) === conditionOf(fresh);
}

function endOf(move: Move, declarations: Declarations, side: "old" | "fresh"): End {
  const end = { version: move[side], declarations, paired: new Set<number>(), covered: new Set<number>() };
  for (const segment of move.segments) {
    const [from, to] = side === "old" ? [segment.from, segment.to] : [segment.newFrom, segment.newTo];
    for (let line = from; line < to; line++) {
      end.covered.add(line);
      if (segment.isRelated) end.paired.add(line);
    }
  }
  return end;
}

function childAt({ children }: Statement, line: number): Statement | undefined {
  const child = children[firstIndex(children, ({ to }) => to > line)];
  return child && child.from <= line ? child : undefined;
}

function* judge(move: Move, old: End, fresh: End): Steps<void> {
  const displaced = new Set<Segment>();
  const verdicts = new Map<string, Verdict>();
  /** From the outside in, for as long as the two ends are in the same class or module. */
  function* verdictAt({ to, newTo }: Segment, line: number, newLine: number): Steps<Verdict> {
    let [was, is] = [childAt(old.declarations.file, line), childAt(fresh.declarations.file, newLine)];
    for (; was && is; [was, is] = [childAt(was, line), childAt(is, newLine)]) {
      const key = `${was.line}:${is.line}`;
      const verdict = verdicts.get(key) ?? (yield* compare(old, was, fresh, is));
      verdicts.set(key, verdict);
      const isWithin = codeEnd(old, line, to) <= was.to && codeEnd(fresh, newLine, newTo) <= is.to;
      if (verdict === "whole") return isWithin ? "whole" : "statement";
      if (!isSameContainer(old, was, fresh, is)) return verdict;
    }
    return "statement";
  }
  let verdict: Verdict = "whole";
  for (const segment of move.segments) {
    const [line, newLine] = [
      codeStart(old, segment.from, segment.to),
      codeStart(fresh, segment.newFrom, segment.newTo),
    ];
    if (!segment.replacements) continue;
    // Blank lines go with the code above them.
    if (line < segment.to && newLine < segment.newTo) {
      verdict = yield* verdictAt(segment, line, newLine);
      if (verdict === "statement") move.outOf ??= leftBehind(old, line, fresh, newLine);
    }
    if (verdict === "torn") segment.replacements = undefined;
    else if (verdict === "statement") displaced.add(segment);
  }
  move.displaced = displaced;
}

function codeStart({ version: { source } }: End, from: number, to: number): number {
  let line = from;
  while (line < to && source.length(line) === 0) line++;
  return line;
}

function codeEnd({ version: { source } }: End, from: number, to: number): number {
  let line = to;
  while (line > from && source.length(line - 1) === 0) line--;
  return line;
}

function* compare(old: End, was: Statement, fresh: End, is: Statement): Steps<Verdict> {
  const [one, other] = [old.declarations.declaredBy(was), fresh.declarations.declaredBy(is)];
  if (!one || !other) return "statement";
  const hasHead = one.name === other.name || (old.paired.has(was.line) && fresh.paired.has(is.line));
  if (!hasHead || !isMostlyPaired(old, was) || !isMostlyPaired(fresh, is)) return "statement";
  if (remainder(old, was.from, was.line, false) !== remainder(fresh, is.from, is.line, false)) return "torn";
  if (decoratorsLeft(old, was) !== decoratorsLeft(fresh, is)) return "statement";
  if (remainder(old, was.line, was.to, true) !== remainder(fresh, is.line, is.to, true)) return "statement";
  if (was.section !== is.section || old.declarations.hasRival(was) || fresh.declarations.hasRival(is))
    return "statement";
  const isSameFile = old.version.path === fresh.version.path;
  const isLate =
    (yield* fresh.declarations.isUsedEarly(is)) && !(isSameFile && (yield* old.declarations.isUsedEarly(was)));
  return isLate ? "statement" : "whole";
}

function isMostlyPaired({ version: { source }, paired }: End, { line, to }: Statement): boolean {
  let balance = 0;
  for (let at = line; at < to; at++) if (source.length(at) > 0) balance += paired.has(at) ? 1 : -1;
  return balance >= 0;
}

/**
 * The lines that neither moved with the block nor are shown as deleted or added. With `isOrdered`, also where the block
 * stands among them. A declaration is whole only if this is the same at both ends.
 */
function remainder(
  { version: { source, states }, covered }: End,
  from: number,
  to: number,
  isOrdered: boolean,
): string {
  const keys: (number | "block")[] = [];
  for (let line = from; line < to; line++) {
    if (weightOf(source, line, line + 1, 1) === 0 || /^\s*end$/.test(source.text(line))) continue;
    if (!covered.has(line)) {
      if (states[line] !== FREE) keys.push(source.key(line));
    } else if (isOrdered && keys.at(-1) !== "block") keys.push("block");
  }
  return keys.join();
}

/** The code above a declaration that belongs to it, and that the move does not pair. */
function decoratorsLeft({ version: { source }, paired }: End, { from, line }: Statement): string {
  let code = "";
  for (let at = from; at < line; at++) if (!paired.has(at) && codeOn(source, at)) code += source.text(at);
  return code.replace(/\s+/g, "");
}

function isSameContainer(old: End, was: Statement, fresh: End, is: Statement): boolean {
  const textOf = ({ version: { source } }: End, { from, line, section }: Statement): string => {
    const leads = source.lines.slice(from, line).filter((_, at) => codeOn(source, from + at));
    return [section, ...leads, source.text(line)].join("").replace(/\s+/g, "");
  };
  return old.declarations.declaredBy(was)?.kind === "container" && textOf(old, was) === textOf(fresh, is);
}

/** The first line of the innermost block that a line has left. The old end is folded, so its row must name that. */
function leftBehind(old: End, line: number, fresh: End, newLine: number): string | undefined {
  const around = ({ declarations, covered }: End, at: number): Statement[] => {
    const all: Statement[] = [];
    for (let one = childAt(declarations.file, at); one && one.line < at; one = childAt(one, at))
      if (!covered.has(one.line)) all.push(one);
    return all;
  };
  const now = old.version.path === fresh.version.path ? around(fresh, newLine) : [];
  const was = around(old, line);
  const first = was.findIndex(({ head }, depth) => head !== now[depth]?.head);
  const left = first < 0 ? [] : was.slice(first);
  const named = left.findLast((one) => old.declarations.declaredBy(one)) ?? left[0];
  const text = named && old.version.source.text(named.line).trim().replace(/[{:]$/, "").trimEnd();
  return text && text.length > MAX_HEAD_LENGTH
    ? `${text.slice(0, MAX_HEAD_LENGTH).replace(/[\ud800-\udbff]$/, "")}…`
    : text;
}
