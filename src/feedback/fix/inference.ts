import { type LineRange, lineRange } from "../../review/lines/anchor.ts";
import type { Edit } from "../../review/lines/line-diff.ts";
import type { LineMap } from "../../review/lines/line-map.ts";
import type { Category } from "../collect/categories.ts";

// Decides whether an edit of a file can be credited to one comment. Ranges refer to the file before the edits.

export interface Commented {
  range: LineRange;
  category: Category;
  body: string;
  /** The lines of other comments that an edit may have been made for. */
  competing: LineRange[];
  /** Other lines on which the same point was made. */
  samePoint: LineRange[];
}

/** Categories whose fix is often the same replacement on many lines. */
const ABOUT_WORDING: Category[] = ["style", "naming", "documentation"];
/** Categories whose fix changes what the code does. */
const ABOUT_BEHAVIOUR: Category[] = ["security", "bug", "error-handling", "validation", "performance"];
const ABOUT_LAYOUT = /style|format|indent|space|spacing|lint|semicolon|comma|quot|blank|wrap|long|align|newline/i;
const TODO_OR_SUPPRESSION =
  /\b(?:TODO|FIXME|XXX|HACK|no(?:sec|qa|lint\w*|sonar|inspection| cover)|ts-(?:expect-error|nocheck)|Suppress\w*)\b|\w(?:-|: ?| )(?:disable|ignore)\b|#!?\[(?:allow|expect)\(|\/\/ ?ignore:/gi;
const WORD = /[\p{L}\p{N}_$]+/gu;
/** A comment to the end of its line, a line inside a block comment, or a docstring, in the common languages. */
const CODE_COMMENT = /(?:^|[ \t])(?:\/\/|\{?\/\*|<!--|(?:#+|--+|;;+)(?: |$)).*|^[ \t]*(?:\*[ /].*|"""[^"]*""")/gm;

export const NOT_FIXED = "not fixed yet";

/** What else may explain an edit on a comment's lines. An edit that none of these explains is the comment's fix. */
const OTHER_EXPLANATIONS: [reason: string, applies: (edit: Edit, own: Commented, map: LineMap) => boolean][] = [
  ["its edit may be for another comment on those lines", isOnOtherComment],
  ["its edit adds a TODO or silences a checker", addsSuppression],
  ["only the layout or wording of its lines changed", keepsSubstance],
  ["its edit was also made on other lines", isRepeated],
];

/** Why the edits alone do not show that a comment is dealt with. Undefined if they do. */
export function doubtAbout(map: LineMap, own: Commented): string | undefined {
  const doubts = map.edits
    .filter((edit) => touches(edit, own.range))
    .map((edit) => OTHER_EXPLANATIONS.find(([, applies]) => applies(edit, own, map))?.[0]);
  return doubts.includes(undefined) ? undefined : (doubts[0] ?? NOT_FIXED);
}

type Span = Pick<Edit, "from" | "to">;

/** Whether the lines were edited, or lines were put right beside them. */
export function touches({ from, to }: Span, { start, end }: LineRange): boolean {
  return from === to ? from >= start - 1 && from <= end : from < end && to >= start;
}

export function touchesAny(edit: Span, ranges: LineRange[]): boolean {
  return ranges.some((range) => touches(edit, range));
}

/** The part of an edit that is on these lines. */
function within({ from, to }: Span, { start, end }: LineRange): Span {
  return from === to ? { from, to } : { from: Math.max(from, start - 1), to: Math.min(to, end) };
}

function isOnOtherComment(edit: Edit, { range, competing }: Commented): boolean {
  return touchesAny(within(edit, range), competing);
}

function addsSuppression({ from, to, newFrom, newTo }: Edit, _: Commented, { before, after }: LineMap): boolean {
  const count = (lines: string[]): number => lines.join("\n").match(TODO_OR_SUPPRESSION)?.length ?? 0;
  return count(after.slice(newFrom, newTo)) > count(before.slice(from, to));
}

/**
 * Reduces code to what a comment can be about. Layout matters only to a comment on it. To behaviour, comments in the
 * code do not matter either, nor do names and other words unless the reviewer quotes them.
 */
function substanceOf(lines: string[], { category, body }: Commented): string {
  if (category === "style" && ABOUT_LAYOUT.test(body)) return lines.map((line) => `${line}\n`).join("");
  const quoted = new Set((body.match(/`[^`]*`/g) ?? []).join().match(WORD));
  const blank = (word: string): string => (quoted.has(word) || /^\d/.test(word) ? word : "_");
  const text = lines.join("\n");
  return (ABOUT_BEHAVIOUR.includes(category) ? text.replace(CODE_COMMENT, "").replace(WORD, blank) : text)
    .replace(/[\s,;]/g, "")
    .replaceAll("'", '"');
}

function keepsSubstance(edit: Edit, own: Commented, map: LineMap): boolean {
  const { from, to, newFrom, newTo } = edit;
  const is = substanceOf(map.after.slice(newFrom, newTo), own);
  if (substanceOf(map.before.slice(from, to), own) === is) return true;
  if (from === to) return false;
  const part = within(edit, own.range);
  if (map.place(lineRange(part.from + 1, part.to)).fit === "exact") return true;
  // What an edit does to other lines, or adds beside another comment, says nothing about these lines.
  const isShared = part.from > from || part.to < to || touchesAny({ from: from - 1, to: to + 1 }, own.competing);
  return isShared && is.includes(substanceOf(map.before.slice(part.from, part.to), own));
}

const knownReplacements = new WeakMap<LineMap, [line: Span, replacement: string][]>();

/** A rename or a search and replace edits a line without fixing it, unless the comment is about wording. */
function isRepeated(edit: Edit, { range, category, competing, samePoint }: Commented, map: LineMap): boolean {
  const replacements = knownReplacements.get(map) ?? replacementsIn(map);
  knownReplacements.set(map, replacements);
  const isUnrelated = (line: Span): boolean =>
    !touchesAny(line, [range, ...samePoint]) && (!ABOUT_WORDING.includes(category) || touchesAny(line, competing));
  const elsewhere = new Set(replacements.flatMap(([line, replacement]) => (isUnrelated(line) ? replacement : [])));
  const { from, to } = within(edit, range);
  const here = replacements.filter(([line]) => line.from >= from && line.to <= to);
  return here.length > 0 && here.every(([, replacement]) => elsewhere.has(replacement));
}

/** For each line that was edited in place, the words and signs that it lost and gained. */
function replacementsIn(map: LineMap): [Span, string][] {
  const tokensOf = (text = ""): Set<string> => new Set(text.match(/[\p{L}\p{N}_$]+|\S/gu));
  const onlyIn = (one: Set<string>, other: Set<string>) => [...one].filter((token) => !other.has(token)).sort();
  return map.edits.flatMap((edit) =>
    [...map.pairsOf(edit)].map(([from, to]): [Span, string] => {
      const [was, is] = [tokensOf(map.before[from]), tokensOf(map.after[to])];
      const change = [onlyIn(was, is), onlyIn(is, was)];
      const replacement = change.flat().length > 0 ? JSON.stringify(change) : `${map.before[from]}\n${map.after[to]}`;
      return [{ from, to: from + 1 }, replacement];
    }),
  );
}
