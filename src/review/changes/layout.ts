import type { Side } from "../lines/anchor.ts";
import type { Edit } from "../lines/line-diff.ts";
import type { FileDiff } from "./file-diff.ts";
import { joinClaims, type Part } from "./part.ts";

/** Line numbers are 1-based, as in an anchor. */
type LineRow =
  | { kind: "context"; oldLine: number; line: number; text: string }
  | { kind: "deleted" | "added"; line: number; text: string; part: Part };

interface FoldRow {
  kind: "fold";
  parts: Part[];
  /** Empty for a `change` that `isFolded` chose. */
  label: string;
  /** The added and deleted lines that it holds. */
  lines: number;
  /** All that it stands for, with the unchanged lines between its parts. */
  span: Edit;
}

/** Unchanged lines that are hidden. */
interface GapRow {
  kind: "gap";
  lines: number;
  span: Edit;
}

export type DiffRow = LineRow | FoldRow | GapRow;

export interface LayoutOptions {
  /** Whether a line (1-based) must be shown, changed or not. */
  isPinned?(side: Side, line: number): boolean;
  /** Whether a part is shown although it is noise, or although `isFolded` chose it. */
  isOpen?(part: Part): boolean;
  /** Whether a `change` is folded. */
  isFolded?(part: Part): boolean;
  /** Unchanged lines to show: 0-based and half-open in the new text, as in a gap's `span`. */
  opened?: readonly Pick<Edit, "newFrom" | "newTo">[];
  /** Unchanged lines to show on each side of what is to be read. */
  context?: number;
  /** So few unchanged lines beside shown ones are shown too, rather than hidden by a gap. */
  smallGap?: number;
}

const CONTEXT = 3;
/** Folds share a row only while it can still say all that they hold. */
const MAX_CLAIMS = 3;

/** The rows of one file. Every line of both versions is on a row, in a fold or in a gap. */
export function layoutFile(diff: FileDiff, parts: readonly Part[], options: LayoutOptions = {}): DiffRow[] {
  const { isPinned, isOpen, isFolded, opened = [], context = CONTEXT, smallGap = Math.min(context, 1) } = options;
  const isShown = (part: Part | undefined): boolean =>
    part !== undefined && (isOpen?.(part) || (part.kind === "change" && !isFolded?.(part)));
  const rows = new RowList();

  /** Marks the pinned lines among `count`, and the lines round them. */
  const visible = (count: number, isPinnedAt: (offset: number) => boolean | undefined): Uint8Array => {
    const shown = new Uint8Array(count);
    for (let offset = 0; isPinned && offset < count; offset++)
      if (isPinnedAt(offset)) shown.fill(1, Math.max(0, offset - context), offset + context + 1);
    return shown;
  };

  /** `first` and `last` are how many lines at each end are context. */
  const addUnchanged = (from: number, newFrom: number, count: number, first: number, last: number): void => {
    if (count <= 0) return;
    const shown = visible(count, (at) => isPinned?.("RIGHT", newFrom + at + 1) || isPinned?.("LEFT", from + at + 1));
    shown.fill(1, 0, first).fill(1, Math.max(0, count - last));
    for (const range of opened) shown.fill(1, Math.max(0, range.newFrom - newFrom), Math.max(0, range.newTo - newFrom));
    for (let at = 0; at < count; ) {
      const next = shown.indexOf(1, at);
      const hidden = (next < 0 ? count : next) - at;
      if (hidden > smallGap || hidden === count) {
        const span = { from: from + at, to: from + at + hidden, newFrom: newFrom + at, newTo: newFrom + at + hidden };
        rows.all.push({ kind: "gap", lines: hidden, span });
        at += hidden;
      } else {
        const text = diff.after[newFrom + at] ?? "";
        at++;
        rows.all.push({ kind: "context", oldLine: from + at, line: newFrom + at, text });
      }
    }
  };

  const addSide = (part: Part, side: Side): void => {
    const isOld = side === "LEFT";
    const [lines, from, to] = isOld ? [diff.before, part.from, part.to] : [diff.after, part.newFrom, part.newTo];
    const count = to - from;
    const shown = isShown(part) ? undefined : visible(count, (at) => isPinned?.(side, from + at + 1));
    for (let at = 0; at < count; ) {
      const next = shown ? shown.indexOf(1, at) : at;
      const [start, end] = [from + at, from + (next < 0 ? count : next)];
      if (end === start) {
        rows.all.push({ kind: isOld ? "deleted" : "added", line: start + 1, text: lines[start] ?? "", part });
      } else if (isOld) rows.fold(part, { from: start, to: end, newFrom: part.newFrom, newTo: part.newFrom });
      else rows.fold(part, { from: part.to, to: part.to, newFrom: start, newTo: end });
      at += Math.max(1, end - start);
    }
  };

  /** The unchanged lines before each part, and after the last. */
  const counts = [...parts, undefined].map(
    (part, index) => (part?.newFrom ?? diff.after.length) - (parts[index - 1]?.newTo ?? 0),
  );
  // Context reaches past a fold of noise, which shows no code and so cannot say where a change is. An edit inside a
  // moved block has the move's row for that.
  const reachPast = (part: Part, nearer: Part | undefined, left: number): number => {
    if (isShown(part)) return context;
    return part.kind === "change" || (part.counterpart && nearer?.counterpart) ? 0 : Math.max(0, left);
  };
  const lasts = counts.map(() => 0);
  for (let index = parts.length - 1; index >= 0; index--)
    lasts[index] = reachPast(
      parts[index] as Part,
      parts[index + 1],
      (lasts[index + 1] ?? 0) - (counts[index + 1] ?? 0),
    );
  let first = 0;
  for (const [index, count] of counts.entries()) {
    const [above, part] = [parts[index - 1], parts[index]];
    addUnchanged(above?.to ?? 0, above?.newTo ?? 0, count, first, lasts[index] ?? 0);
    if (!part) break;
    for (const side of ["LEFT", "RIGHT"] as const) addSide(part, side);
    first = reachPast(part, above, first - count);
  }
  return rows.all;
}

class RowList {
  readonly all: DiffRow[] = [];
  /** What the last fold says. */
  private claims = new Set<string>();

  /** Adds lines of a part to the fold above, if only a gap lies between and they may share a row, or to a new one. */
  fold(part: Part, span: Edit): void {
    const lines = span.to - span.from + span.newTo - span.newFrom;
    const own = part.claims ?? (part.label ? [part.label] : []);
    const index = this.all.length - (this.all.at(-1)?.kind === "gap" ? 2 : 1);
    const row = this.all[index];
    const joined = own.every((claim) => this.claims.has(claim)) ? this.claims : new Set([...this.claims, ...own]);
    const last = row?.kind === "fold" ? row.parts.at(-1) : undefined;
    const fits = joined === this.claims || joined.size <= Math.max(MAX_CLAIMS, own.length);
    if (row?.kind !== "fold" || !last || !fits || !mayShareRow(last, part)) {
      this.claims = new Set(own);
      this.all.push({ kind: "fold", parts: [part], label: joinClaims(own), lines, span });
      return;
    }
    this.all.length = index + 1;
    if (last !== part) row.parts.push(part);
    if (joined !== this.claims) [this.claims, row.label] = [joined, joinClaims(joined)];
    row.lines += lines;
    row.span = { ...row.span, to: span.to, newTo: span.newTo };
  }
}

/** Each move has a row of its own, to jump from. What was read is kept apart from noise. */
function mayShareRow(one: Part, other: Part): boolean {
  if (one.kind === "moved" || other.kind === "moved") return one.label === other.label;
  return (one.kind === "change") === (other.kind === "change");
}
