// The languages that look like C.
import {
  codeWith,
  freeSpaces,
  isCode,
  isWord,
  type Language,
  type Spacing,
  separatingSpaces,
  TOUCHING,
} from "./language.ts";
import {
  BLOCK_COMMENT,
  CHARACTER,
  ESCAPE,
  hole,
  lineComment,
  longString,
  NESTING_COMMENT,
  rawString,
  SLASH_COMMENT,
  shortString,
} from "./rules.ts";
import type { Rule } from "./scanner.ts";

const FREE_FORM: Spacing = { between: freeSpaces, breaks: () => false };
const COMMENTS = [SLASH_COMMENT, BLOCK_COMMENT];
const STRING = shortString('"');

/** A preprocessor line. `#define F (x)` is not `#define F(x)`, so all its spacing counts. */
function directive(rules: readonly Rule[]): Rule {
  return { open: /^[ \t]*#/, region: { kind: "exact", atLineEnd: "closes", continues: true, rules } };
}

const C_RULES = [
  lineComment(/\/\//, { continues: true }),
  BLOCK_COMMENT,
  rawString(/R"[^\s()\\"]{0,16}\(/, (opener) => `)${opener.slice(2, -1)}"`),
  STRING,
  // A quote after a digit only groups digits.
  shortString("'", [ESCAPE], /'(?=\\|[^\\']'|(?<!\w')[^\\']{2,4}')/),
];
export const C: Language = {
  root: codeWith([directive(C_RULES), ...C_RULES]),
  spacing: FREE_FORM,
  hasPreprocessor: true,
};

export const JAVA: Language = {
  root: codeWith([...COMMENTS, longString('"""'), STRING, CHARACTER]),
  spacing: FREE_FORM,
};

const CSHARP_HOLE = [{ open: /\{\{/ }, hole(/\{/, "{}", () => CSHARP_STRINGS, "exact")];
const verbatim = (open: RegExp, rules: readonly Rule[]): Rule => ({
  open,
  region: { kind: "string", close: /"(?!")/, rules: [{ open: /""/ }, ...rules] },
});
const CSHARP_STRINGS: Rule[] = [
  verbatim(/\$@"|@\$"/, CSHARP_HOLE),
  verbatim(/@"/, []),
  rawString(/"{3,9}/, (opener) => opener),
  shortString('"', [ESCAPE, ...CSHARP_HOLE], /\$"(?!"")/),
  STRING,
  CHARACTER,
];
export const CSHARP: Language = {
  root: codeWith([directive([]), ...COMMENTS, ...CSHARP_STRINGS]),
  hasPreprocessor: true,
  spacing: FREE_FORM,
  trailingCommas: "optional",
};

export const RUST: Language = {
  root: codeWith([
    SLASH_COMMENT,
    NESTING_COMMENT,
    rawString(/\b[bc]?r#{0,255}"/, (opener) => `"${opener.replace(/[^#]/g, "")}`),
    longString('"'),
    CHARACTER,
    hole(/\bstringify!\(/, "()", () => [longString('"'), CHARACTER], "exact"),
  ]),
  spacing: FREE_FORM,
  trailingCommas: "tuples",
};

export const GO: Language = {
  root: codeWith([...COMMENTS, STRING, longString("`", []), CHARACTER]),
  spacing: {
    between: () => "",
    breaks: (previous) => !isCode(previous) || isWord(previous) || /^(?:[)\]}]|\+\+|--)$/.test(previous.text),
    // A blank line parts a build constraint or cgo's preamble from what it is for.
    keepsBlank: (above, below) => /^\/\/(?:go:| \+build)/.test(above.trim()) || below.trim() === 'import "C"',
    hasCommentDirectives: true,
  },
  trailingCommas: "optional",
};

/** A line break may end a statement, unless a bracket, a comma or a dot shows that it goes on. */
const breaksUnlessOpen: Spacing["breaks"] = (previous, next) =>
  !/^[,([{=]$/.test(previous.key) && !/^(?:[)\]}.]|\?\.)$/.test(next.key);

const KOTLIN_HOLE = hole(/\$\{/, "{}", () => KOTLIN_RULES);
const KOTLIN_RULES: Rule[] = [
  SLASH_COMMENT,
  NESTING_COMMENT,
  { open: /"""/, region: { kind: "string", close: /"""(?!")/, rules: [KOTLIN_HOLE] } },
  shortString('"', [ESCAPE, KOTLIN_HOLE]),
  shortString("`", []),
  CHARACTER,
];
export const KOTLIN: Language = {
  root: codeWith(KOTLIN_RULES),
  spacing: {
    // `return@label` and `@Annotation(…)` take no space.
    between: (previous, next) =>
      !next.space && [next, previous, previous.previous].some((token) => token?.key === "@") ? TOUCHING : "",
    breaks: breaksUnlessOpen,
  },
  trailingCommas: "optional",
};

const SWIFT_ESCAPES = [hole(/\\\(/, "()", () => SWIFT_RULES), ESCAPE];
const SWIFT_RULES: Rule[] = [
  SLASH_COMMENT,
  NESTING_COMMENT,
  rawString(/#{1,9}(?:"""|["/])/, (opener) => [...opener].reverse().join("")),
  longString('"""', SWIFT_ESCAPES),
  shortString('"', SWIFT_ESCAPES),
  shortString("/", [ESCAPE], /\/(?<=[(=,:] ?\/)(?=[^\s)])/),
];
export const SWIFT: Language = {
  root: codeWith(SWIFT_RULES),
  hasPreprocessor: true,
  spacing: {
    // Spaces tell a prefix operator from an infix one.
    between: (previous, next) =>
      /^[,:([{]$/.test(previous.key) || /^[,:)\]{}]$/.test(next.key) ? "" : separatingSpaces(previous, next),
    breaks: breaksUnlessOpen,
  },
  trailingCommas: "optional",
};

const DART_ESCAPES = [ESCAPE, hole(/\$\{/, "{}", () => DART_RULES)];
const DART_RULES: Rule[] = [
  SLASH_COMMENT,
  NESTING_COMMENT,
  rawString(/\br(?:"""|'''|["'])/, (opener) => opener.slice(1)),
  ...['"""', "'''"].map((quote) => longString(quote, DART_ESCAPES)),
  ...['"', "'"].map((quote) => shortString(quote, DART_ESCAPES)),
];
export const DART: Language = {
  root: codeWith(DART_RULES),
  spacing: FREE_FORM,
  sameQuotes: "always",
  trailingCommas: "tuples",
};

/** Also for JSON with comments, and for Protocol Buffers. */
export const JSON_LIKE: Language = { root: codeWith([...COMMENTS, STRING, shortString("'")]), spacing: FREE_FORM };
