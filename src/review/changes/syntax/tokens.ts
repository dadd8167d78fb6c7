import { isCode, isWord, TOUCHING, type Token } from "./language.ts";
import { continuesParagraph } from "./prose.ts";
import { type Frame, type RegionKind, scanLine } from "./scanner.ts";
import type { Shift, Source } from "./source.ts";
import { endOfCode, endOfText, isSpace } from "./token-ends.ts";

const KEY_PREFIX: Record<RegionKind, string> = { code: "", exact: "", string: "\x01", comment: "\x02", markup: "\x03" };
/** The key of both `'` and `"`, where they make the same string. */
export const QUOTE = "\x01quote\x01";
/** A longer line is a single token. */
const MAX_LINE_LENGTH = 1000;

/** Splits consecutive lines into tokens, each with the meaning of the space before it. */
export class Tokenizer {
  readonly tokens: Token[] = [];
  private last: Token | undefined;
  private line = 0;
  private text = "";
  /** Where the last token of this line ended, or -1. */
  private end = -1;
  /** Whether this line, and the one before it, hold a preprocessor line. */
  private isDirective = false;
  private wasDirective = false;
  private lastKind: RegionKind = "code";
  /** Whether this line's comment marker was left out, as part of the line break. */
  private isWrapped = false;

  constructor(
    private readonly source: Source,
    private readonly shift?: Shift,
  ) {}

  addLine(line: number): void {
    const { source } = this;
    if (source.isSpare(line)) return;
    const text = source.text(line);
    const frame = source.frameAt(line);
    this.line = line;
    this.text = text;
    this.end = -1;
    this.wasDirective = this.isDirective;
    this.isDirective = false;
    this.lastKind = frame.region.kind;
    this.isWrapped = false;
    if (text.length > MAX_LINE_LENGTH) this.add(0, text.length, frame, "body", "string");
    else scanLine(text, frame, this.addSpan);

    const isBlank = this.end < 0;
    const endsInString = this.lastKind === "string" || this.lastKind === "exact";
    const trailing = text.slice(Math.max(0, this.end));
    const isKept =
      trailing !== "" && (endsInString || text[this.end - 1] === "\\" || source.language.spacing.keepsTrailing?.(text));
    if (isKept) this.add(Math.max(0, this.end), text.length, frame, "body", "string");
    else if (isBlank) this.add(0, 0, frame, "body", "string");
  }

  private readonly addSpan = (from: number, to: number, frame: Frame, role: Token["role"]): void => {
    const { kind, atLineEnd } = frame.region;
    if (kind === "exact" && atLineEnd) this.isDirective = true;
    if (role !== "body") {
      // Some delimiters are matched with the indentation before them, and some are empty.
      let start = from;
      while (start < to && isSpace(this.text.charCodeAt(start))) start++;
      if (start < to) this.add(start, to, frame, role, kind);
      return;
    }
    this.lastKind = kind;
    const { text } = this;
    const endOf = kind === "code" || kind === "exact" ? endOfCode : endOfText;
    for (let at = from; at < to; ) {
      if (isSpace(text.charCodeAt(at))) at++;
      else {
        const start = at;
        at = endOf(text, start, to);
        this.add(start, at, frame, role, kind);
      }
    }
  };

  private add(from: number, to: number, frame: Frame, role: Token["role"], kind: RegionKind): void {
    const { end, last } = this;
    if (end < 0 && kind === "comment" && this.isMargin(from)) return;
    const text = this.text.slice(from, to);
    const isQuote = role !== "body" && kind === "string" && this.isPlainQuote(text);
    const token: Token = {
      text,
      key: kind === "code" ? text : isQuote ? QUOTE : KEY_PREFIX[kind] + text,
      kind,
      role,
      line: this.line,
      column: from,
      space: end < 0 ? "\n" : end === from ? "" : this.text.slice(end, from),
      gap: "",
      indent: end < 0 ? this.source.indentMeaning(this.line, this.shift) : "",
      previous: last,
    };
    // The space before an opener lies outside what it opens.
    if (last) token.gap = this.gapBefore(token, last, role === "open" ? (frame.parent ?? frame) : frame);
    this.tokens.push(token);
    this.last = token;
    this.end = to;
  }

  /** Whether a token is in the marker of a comment line that only wraps the line above. */
  private isMargin(from: number): boolean {
    const { last, line, text } = this;
    this.isWrapped ||= last?.kind === "comment" && last.line === line - 1 && continuesParagraph(this.source, line);
    return this.isWrapped && text.lastIndexOf(" ", from) < text.search(/\S/);
  }

  private isPlainQuote(text: string): boolean {
    const { sameQuotes } = this.source.language;
    if (!sameQuotes || !/^(?:["']|"""|''')$/.test(text)) return false;
    if (sameQuotes === "always") return true;
    const isWithinLine = [0, 1].every((next) => this.source.frameAt(this.line + next).region.kind !== "string");
    return isWithinLine && !/[\\$`]|#[{@]|''|""/.test(this.text);
  }

  private gapBefore(token: Token, previous: Token, { region }: Frame): string {
    const { spacing } = this.source.language;
    const { space } = token;
    const isBreak = space === "\n";
    if (!isBreak && region.kind === "string") return space;
    if (isBreak && (this.wasDirective || (token.kind === "exact" && token.role === "open"))) return space;
    // JSX drops a line break next to a tag, and reads one between words as a space.
    if (region.kind === "markup" && isBreak) return isProse(previous) && isProse(token) ? " " : "";
    if (region.kind === "comment") return this.gapInComment(token, previous);
    if (region.kind !== "code") return space;
    // A comment belongs to its line.
    if (token.kind === "comment" || previous.kind === "comment") return isBreak ? space : "";
    const isEscaped = previous.text === "\\" && isCode(previous);
    if (isBreak && (isEscaped || (!region.joinsLines && spacing.breaks(previous, token)))) return space;
    return spacing.between(previous, token, this.source.lines);
  }

  private gapInComment(token: Token, previous: Token): string {
    if (token.role === "close") return "";
    if (token.space === "\n") return this.isWrapped ? (isMarker(previous) ? "" : " ") : "\n";
    if (previous.space === "\n" && !this.isWrapped && token.space && continuesParagraph(this.source, this.line))
      return "";
    const isFree = isMarker(previous) && token.space.length <= 1 && (isWord(token) || token.space === " ");
    const isDirective = this.source.language.spacing.hasCommentDirectives && !token.space;
    return isFree ? (isDirective ? TOUCHING : "") : token.space || (isMarker(previous) ? TOUCHING : "");
  }
}

/** Whether a token is a comment's opener, or the `*`, `/` or `!` that makes it a documentation comment. */
function isMarker({ role, text, space, previous }: Token): boolean {
  return role === "open" || (previous?.role === "open" && space === "" && /^[*/!]$/.test(text));
}

function isProse({ kind, role }: Token): boolean {
  return kind === "markup" && role === "body";
}

/** For a few lines. Many lines are added to a `Tokenizer` one by one, with pauses. */
export function tokensOf(source: Source, from: number, to: number, shift?: Shift): Token[] {
  const tokenizer = new Tokenizer(source, shift);
  for (let line = Math.max(0, from); line < Math.min(to, source.lines.length); line++) tokenizer.addLine(line);
  return tokenizer.tokens;
}
