import type { Edit } from "../lines/line-diff.ts";
import type { Spacing } from "./syntax/language.ts";
import type { Shift, Source } from "./syntax/source.ts";

/** Two texts to compare: the versions of a file, or the two ends of a move. */
export interface Pair {
  old: Source;
  fresh: Source;
  shift?: Shift;
}

export interface LinePair {
  line: number;
  newLine: number;
}

export interface Names {
  old: string;
  fresh: string;
  /** How a row says where they stand. Empty in code and comments. */
  place: string;
  /** Whether they follow a dot. */
  isMember: boolean;
}

/** One run of tokens put in the place of another. */
export interface Replacement {
  /** Equal for uses of the same replacement. */
  id: string;
  /** How a row says it: "`a` → `b`". */
  label: string;
  /** The keys of the tokens that it replaces. Absent for an insertion or a deletion. */
  replaces?: readonly string[];
  /** Set where one word replaces another. */
  names?: Names;
  /** The old name of the rename that this one follows, as `penSize` → `inkSize` follows `pen` → `ink`. */
  follows?: string;
  /** A `value` never repeats, a `string` only where it follows a rename, and `prose` does not count for code. */
  changes: "name" | "prose" | "string" | "value";
  /** Stands for the language that it is made in. Absent for quotes, commas and semicolons that mean nothing. */
  home?: Spacing;
  /** What stands in its slot. */
  filler?: string;
  /** An insertion can be said with the token before it or the one after it. This is the other way. */
  alternative?: Replacement;
}

/** Lines of two texts that belong together, as few as can be. Either side may be empty. */
export interface Segment extends Edit {
  /** All that differs in meaning. Undefined if that is more than a row can say, and the lines must be shown. */
  replacements: readonly Replacement[] | undefined;
  /** Each of these also says all that differs, as one replacement with a slot. */
  slotted?: readonly Replacement[];
  /** Whether one side is an edited form of the other. */
  isRelated: boolean;
  /** Whether only spaces differ, with or without meaning. */
  hasSameTokens: boolean;
  /** How much of the spacing without meaning differs. */
  respaced: "nothing" | "indentation" | "more";
}

export const SAME_MEANING: readonly Replacement[] = [];

export function shownSegment({ from, to, newFrom, newTo }: Edit): Segment {
  return {
    from,
    to,
    newFrom,
    newTo,
    replacements: undefined,
    isRelated: false,
    hasSameTokens: false,
    respaced: "more",
  };
}

export function sameSegment({ from, to, newFrom, newTo }: Edit, respaced: Segment["respaced"]): Segment {
  return { from, to, newFrom, newTo, replacements: SAME_MEANING, isRelated: true, hasSameTokens: true, respaced };
}

/** The letters and digits in some lines, counted up to `enough`. A line such as `});` has none, and matches by chance. */
export function weightOf(source: Source, from: number, to: number, enough: number): number {
  let weight = 0;
  for (let line = from; line < to && weight < enough; line++) {
    const text = source.text(line);
    for (let at = 0; at < text.length && weight < enough; at++) {
      const code = text.charCodeAt(at);
      if ((code >= 48 && code <= 57) || ((code | 32) >= 97 && (code | 32) <= 122) || code > 127) weight++;
    }
  }
  return weight;
}
