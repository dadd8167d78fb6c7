import type { Steps } from "../../../base/steps.ts";
import type { FileDiff } from "../file-diff.ts";
import { VERBATIM } from "./data.ts";
import { languageOf } from "./detect.ts";
import type { Language } from "./language.ts";
import { type Frame, isComplete, scanLine } from "./scanner.ts";
import { isSpace } from "./token-ends.ts";

const CHARACTERS_A_STEP = 8000;
const HASH_PRIME = 16777619;
const BLANK_RUN = 20;
/** A comment for a tool, which a blank line would part from the line that it is about. */
const ABOUT_NEXT_LINE = /(?:disable|ignore)[-: ]?next|NEXTLINE/;

/** How the indentation of a moved block changed: `removed` is taken from the start of each line, and `added` put there. */
export interface Shift {
  removed: string;
  added: string;
}

export function indentOf(text: string): string {
  let end = 0;
  while (end < text.length && isSpace(text.charCodeAt(end))) end++;
  return text.slice(0, end);
}

export function haveSameCharacters(one: string, other: string): boolean {
  for (let at = 0, otherAt = 0; ; at++, otherAt++) {
    while (at < one.length && isSpace(one.charCodeAt(at))) at++;
    while (otherAt < other.length && isSpace(other.charCodeAt(otherAt))) otherAt++;
    if (at === one.length || otherAt === other.length) return at === one.length && otherAt === other.length;
    if (one.charCodeAt(at) !== other.charCodeAt(otherAt)) return false;
  }
}

/** Undefined if there is not enough indentation to remove. */
export function shifted(indent: string, shift: Shift | undefined): string | undefined {
  if (!shift) return indent;
  return indent.startsWith(shift.removed) ? shift.added + indent.slice(shift.removed.length) : undefined;
}

/** One version of a file, with the strings and comments that are open at each line. */
export class Source {
  private keys?: Int32Array;

  constructor(
    readonly lines: readonly string[],
    readonly language: Language,
    /** Absent where the language has no regions. */
    private readonly frames?: readonly Frame[],
    readonly endings?: readonly string[],
  ) {}

  text(line: number): string {
    return this.lines[line] ?? "";
  }

  /** Empty for a last line that has none. */
  ending(line: number): string {
    return this.endings?.[line] ?? "\n";
  }

  /** What is open at the start of a line. */
  frameAt(line: number): Frame {
    let frame = this.frames?.[line] ?? this.language.root;
    while (frame.parent && frame.region.takes?.(this.text(line)) === "no") frame = frame.parent;
    return frame;
  }

  /** A hash of a line without its spaces. It only finds lines that are worth comparing. */
  key(line: number): number {
    this.keys ??= new Int32Array(this.lines.length);
    let key = this.keys[line] ?? 0;
    if (key !== 0) return key;
    const text = this.text(line);
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code !== 32 && code !== 9) key = Math.imul(key ^ code, HASH_PRIME);
    }
    // Thirty bits fit V8's small integers, and zero is for a key that is not known yet.
    key = key >> 2 || 1;
    this.keys[line] = key;
    return key;
  }

  /** A line's length without its indentation. */
  length(line: number): number {
    const text = this.text(line);
    let start = 0;
    while (start < text.length && isSpace(text.charCodeAt(start))) start++;
    return text.length - start;
  }

  /** Whether a line is blank, at a place where that means nothing. */
  isSpare(line: number): boolean {
    const text = this.lines[line];
    if (text === undefined || (text !== "" && (!isSpace(text.charCodeAt(text.length - 1)) || this.length(line) > 0)))
      return false;
    if (this.frameAt(line).region.kind === "string" || this.text(line - 1).endsWith("\\")) return false;
    const { keepsBlank } = this.language.spacing;
    if (line === 0 && this.nearestText(line, 1).startsWith("#!")) return false;
    const above = this.nearestText(line, -1);
    return !ABOUT_NEXT_LINE.test(above) && !keepsBlank?.(above, this.nearestText(line, 1));
  }

  /** A line's indentation, if it is code whose indentation means something. */
  indentation(line: number): string | undefined {
    const text = this.text(line);
    if (!this.language.spacing.keepsIndent || this.frameAt(line).parent) return undefined;
    const indent = indentOf(text);
    return indent.length === text.length ? undefined : indent;
  }

  /** What the space at the start of a line means, once `shift` is applied. Empty if nothing. */
  indentMeaning(line: number, shift?: Shift): string {
    const text = this.text(line);
    const { kind } = this.frameAt(line).region;
    const isDirective = this.language.spacing.hasCommentDirectives && /^\s*\/\/(?:go:|line |export )/.test(text);
    if (kind === "string" || kind === "exact" || isDirective) return `=${indentOf(text)}`;
    const indent = this.indentation(line);
    if (indent === undefined) {
      // A shell joins a line to the one that ends in a backslash, and `#!` counts only at the very start.
      const mayTouch = this.text(line - 1).endsWith("\\") || (line === 0 && text.startsWith("#!"));
      return mayTouch && indentOf(text) === "" ? "=" : "";
    }
    return `>${shifted(indent, shift)}`;
  }

  private nearestText(line: number, step: number): string {
    let at = line + step;
    while (Math.abs(at - line) < BLANK_RUN && this.lines[at]?.trim() === "") at += step;
    return this.text(at);
  }
}

/** Both versions of a file. If either does not scan as its language, every space in both counts. */
export function* readSources(diff: FileDiff): Steps<[Source, Source]> {
  const { file, before, after, edits, endings } = diff;
  const [was, is] = [languageOf(file.oldPath ?? file.path, before[0]), languageOf(file.path, after[0])];
  const sources = (languages: [Language, Language], frames: Frame[][] = []): [Source, Source] => [
    new Source(before, languages[0], frames[0]?.length ? frames[0] : undefined, endings?.before),
    new Source(after, languages[1], frames[1]?.length ? frames[1] : undefined, endings?.after),
  ];
  const verbatim = sources([VERBATIM, VERBATIM]);
  if (was.spacing !== is.spacing && before.length > 0 && after.length > 0) return verbatim;
  const oldFrames = yield* scan(before, was);
  if (!oldFrames) return verbatim;
  // An unchanged line that starts in the same frame ends in the same frame, so most of the new text needs no scan.
  let next = 0;
  const known = (line: number, frame: Frame): Frame | undefined => {
    while ((edits[next]?.newTo ?? Number.POSITIVE_INFINITY) <= line) next++;
    const edit = edits[next];
    if (edit && line >= edit.newFrom) return undefined;
    const oldLine = line + (edit ? edit.from - edit.newFrom : before.length - after.length);
    return oldFrames[oldLine] === frame ? oldFrames[oldLine + 1] : undefined;
  };
  const newFrames = yield* scan(after, is, known);
  return newFrames ? sources([was, is], [oldFrames, newFrames]) : verbatim;
}

/** The frame at the start of each line and at the end. Empty for a language that has no regions. */
function* scan(
  lines: readonly string[],
  { root }: Language,
  known?: (line: number, frame: Frame) => Frame | undefined,
): Steps<Frame[] | undefined> {
  if (!root.region.rules?.length) return [];
  const frames = [root];
  let frame: Frame | undefined = root;
  let characters = 0;
  for (let line = 0; line < lines.length; line++) {
    const text = lines[line] as string;
    frame = known?.(line, frame) ?? scanLine(text, frame);
    if (!frame) return undefined;
    frames.push(frame);
    characters += text.length + 1;
    if (characters < CHARACTERS_A_STEP) continue;
    characters = 0;
    yield;
  }
  return isComplete(frame) ? frames : undefined;
}
