import type { Frame, RegionKind, Rule } from "./scanner.ts";

export interface Token {
  text: string;
  /** Equal for tokens that match. A word in a string or a comment never matches one in code. */
  key: string;
  kind: RegionKind;
  role: "open" | "body" | "close";
  line: number;
  /** Where it starts on that line. */
  column: number;
  /** The spaces before it, or a line break if it is the first on its line. */
  space: string;
  /** What that space means. It is empty where the space means nothing. */
  gap: string;
  /** For the first token on a line, its indentation if that means something. Otherwise empty. */
  indent: string;
  previous: Token | undefined;
}

/** What spacing means in a language's code. In strings and comments it means the same in all of them. */
export interface Spacing {
  /** The meaning of `next.space`, where that is not a line break that ends a statement. */
  between(previous: Token, next: Token, lines: readonly string[]): string;
  /** Whether a line break between two tokens means more than a space. */
  breaks(previous: Token, next: Token): boolean;
  keepsIndent?: boolean;
  /** Whether a blank line means something, given the nearest lines with text. */
  keepsBlank?(above: string, below: string): boolean;
  keepsTrailing?(line: string): boolean;
  /** Whether a carriage return before a line feed is part of the line. */
  keepsCarriageReturn?: boolean;
  /** Whether `//word` differs from `// word`, and `//go:` from the same with an indent. */
  hasCommentDirectives?: boolean;
}

export interface Language {
  root: Frame;
  spacing: Spacing;
  /** Whether `'` and `"` make the same string: always, or only `plain`, with nothing to escape or expand. */
  sameQuotes?: "always" | "plain";
  /** Whether a comma before a closing bracket is optional. With `tuples`, not after a lone item. */
  trailingCommas?: "optional" | "tuples";
  /** Whether a line break may stand for a semicolon. */
  insertsSemicolons?: boolean;
  /** Whether `#if` decides what is compiled. */
  hasPreprocessor?: boolean;
  /** What its bare words are, if not names: values, as in a configuration, or prose. */
  words?: "values" | "prose";
  /** Set where we cannot tell code from comments and strings. */
  isUnread?: boolean;
}

export function codeWith(rules: readonly Rule[]): Frame {
  return { region: { kind: "code", rules } };
}

export function isWord({ text }: Token): boolean {
  return /^[\w$\u0080-\uffff]|^\.\d/.test(text);
}

export function isCode({ kind }: Token): boolean {
  return kind === "code" || kind === "exact";
}

/** Marks two tokens that would mean something else with a space between them. */
export const TOUCHING = "touching";

/** Spaces only separate tokens, except that a word right next to a quote is the string's prefix or suffix. */
export function freeSpaces(previous: Token, next: Token): string {
  const [string, word] = next.kind === "string" ? [next, previous] : [previous, next];
  return !next.space && string.kind === "string" && isCode(word) && isWord(word) ? TOUCHING : "";
}

/** It matters whether there is a space, but not how wide it is. */
export function separatingSpaces(_previous: Token, next: Token): string {
  return next.space ? " " : "";
}

const MAX_BRACKET_TOKENS = 600;

/** The bracket that is open at a token, and whether a comma lies between them, if it is among the tokens before. */
export function enclosing(last: Token | undefined): { opener?: Token; hasComma: boolean } {
  let depth = 0;
  let hasComma = false;
  for (let [token, left] = [last, MAX_BRACKET_TOKENS]; token && left > 0; token = token.previous, left--) {
    if (!isCode(token)) continue;
    if (token.text === "," && depth === 0) hasComma = true;
    else if (/^[)\]}]$/.test(token.text)) depth++;
    else if (/^(?:[([]|[$#]?\{)$/.test(token.text) && depth-- === 0) return { opener: token, hasComma };
  }
  return { hasComma };
}
