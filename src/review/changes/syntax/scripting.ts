import {
  codeWith,
  freeSpaces,
  isCode,
  isWord,
  type Language,
  separatingSpaces,
  TOUCHING,
  type Token,
} from "./language.ts";
import {
  BLOCK_COMMENT,
  byOpener,
  ESCAPE,
  expectsValue,
  hereDocument,
  hole,
  lineComment,
  literally,
  longString,
  nesting,
  rawString,
  shortString,
  textBefore,
  words,
} from "./rules.ts";
import type { Region, Rule } from "./scanner.ts";

const HASH_COMMENT = lineComment(/#/);

// `f"{x = }"` prints its own spaces. A backslash does not escape a brace.
const FORMAT_FIELD = [{ open: /\\[^{]|\{\{/ }, hole(/\{/, "{}", () => PYTHON_STRINGS, "exact")];
const PYTHON_STRINGS: Rule[] = ['"""', "'''", '"', "'"].flatMap((quote) => {
  const string = quote.length === 3 ? longString : shortString;
  return [string(quote, FORMAT_FIELD, new RegExp(`${quote}(?<=\\b[rR]?[fFtT][rR]?${quote})`)), string(quote)];
});
/** Brackets two deep that hold no comment, and only the simplest strings. */
const PLAIN_BRACKETS =
  /[([{](?:[^()[\]{}'"#]|'[^'\\{]+'|"[^"\\{]+"|[([{](?:[^()[\]{}'"#]|'[^'\\{]+'|"[^"\\{]+")*[)\]}])*[)\]}]/;
const PYTHON_BRACKETS: Region = { kind: "code", close: /[)\]}]/, joinsLines: true };
const PYTHON_RULES = [
  HASH_COMMENT,
  ...PYTHON_STRINGS,
  { open: /[([{]/, whole: PLAIN_BRACKETS, region: PYTHON_BRACKETS },
];
PYTHON_BRACKETS.rules = PYTHON_RULES;

export const PYTHON: Language = {
  root: codeWith(PYTHON_RULES),
  spacing: { between: freeSpaces, breaks: () => true, keepsIndent: true },
  sameQuotes: "always",
  trailingCommas: "tuples",
};

const longBracket = (opener: string): string => `]${opener.replace(/[^=]/g, "")}]`;

export const LUA: Language = {
  root: codeWith([
    rawString(/--\[={0,40}\[/, longBracket, "comment"),
    lineComment(/--|^#!/),
    rawString(/\[={0,40}\[/, longBracket),
    shortString('"'),
    shortString("'"),
  ]),
  // Lua 5.1 refuses a call whose `(` starts a line.
  spacing: { between: () => "", breaks: (previous, next) => next.key === "(" && !/^[,({=]$/.test(previous.key) },
  sameQuotes: "always",
  trailingCommas: "optional",
};

const RUBY_BEFORE_VALUE = words("and case do else elsif if in not or return then unless until when while");
const RUBY_ESCAPES = [ESCAPE, hole(/#\{/, "{}", () => RUBY_RULES)];
const RUBY_PATTERN: Region = { kind: "string", close: /\//, rules: RUBY_ESCAPES };
const PAIRS: Record<string, string> = { "(": ")", "[": "]", "{": "}", "<": ">" };

const percentLiteral = byOpener((opener) => {
  const mark = opener.slice(-1);
  const rules = /^%[qwis]/.test(opener) ? [ESCAPE] : RUBY_ESCAPES;
  const closer = PAIRS[mark];
  return closer
    ? nesting("string", literally(mark), literally(closer), rules)
    : { kind: "string", close: literally(mark), rules };
});

/** `a / b` and `a/b` divide, but `a /b/` passes a pattern. */
function startsRubyValue(line: string, at: number): boolean {
  const before = textBefore(line, at);
  if (/(?:\bdef|\.)$/.test(before) || (line[at - 1] === ":" && !/\w/.test(line.charAt(at - 2)))) return false;
  const isArgument = /\w$/.test(before) && line[at - 1] === " " && !/^.=? /.test(line.slice(at, at + 3));
  return isArgument || expectsValue(before, RUBY_BEFORE_VALUE);
}

const RUBY_RULES: Rule[] = [
  { open: /\$["'`/]|\?(?<![\w)\]]\?)["'`#/]/ },
  HASH_COMMENT,
  { open: /^=begin\b/, region: { kind: "comment", close: /^=end\b/ } },
  { open: /^__END__$/, region: { kind: "string", mayStayOpen: true } },
  hereDocument(/<<(?:[-~]\w{1,80}|[A-Z_]\w{0,80}|[-~]?(?:"[^"]{1,80}"|'[^']{1,80}'|`[^`]{1,80}`))/),
  longString('"', RUBY_ESCAPES),
  longString("`", RUBY_ESCAPES),
  longString("'"),
  {
    open: /%[qQwWiIrsx]?[^\w\s=]/,
    region: (opener, line, at) => (startsRubyValue(line, at) ? percentLiteral(opener) : undefined),
  },
  { open: /\//, region: (_, line, at) => (startsRubyValue(line, at) ? RUBY_PATTERN : undefined) },
];

function rubySpaces(previous: Token, next: Token): string {
  if (next.space) return "";
  // `f (a), b`, `f [0]`, `a ? b :c`, `a ::B`
  if (/^(?:[([?!:]|::)$/.test(next.key) && (isWord(previous) || /^[)\]?!]$/.test(previous.key))) return TOUCHING;
  if (/^[?@]$/.test(previous.key) || (previous.key === ":" && previous.gap !== TOUCHING)) return TOUCHING;
  // `f -1` and `f *all` pass an argument.
  const isPrefix = /^(?:[-+*&]|\*\*|<<)$/.test(previous.key) && previous.space !== "";
  return isPrefix && previous.previous && isWord(previous.previous) ? TOUCHING : freeSpaces(previous, next);
}

export const RUBY: Language = {
  root: codeWith(RUBY_RULES),
  spacing: {
    between: rubySpaces,
    breaks: (previous, next) => !/^(?:[,([{.=]|&&|\|\||=>)$/.test(previous.key) && !/^[)\]}.]$/.test(next.key),
    keepsBlank: (_, below) => /^&?\./.test(below.trim()),
  },
  sameQuotes: "plain",
  trailingCommas: "optional",
};

const SHELL_EXPANSIONS: Rule[] = [
  hole(/\$\(/, "()", () => SHELL_RULES),
  hole(/\$\{/, "{}", () => SHELL_STRINGS, "exact"),
  longString("`"),
];
const SHELL_STRINGS: Rule[] = [
  // An escaped space is part of a word.
  { open: /\\[ \t]/, region: { kind: "string", close: /(?:)/ } },
  ESCAPE,
  longString("'", [ESCAPE], /\$'/),
  longString("'", []),
  longString('"', [ESCAPE, ...SHELL_EXPANSIONS]),
  ...SHELL_EXPANSIONS,
];
const SHELL_RULES: Rule[] = [
  lineComment(/#(?<![^\s;&|(]#)/),
  { open: /<<</ },
  // A pattern may have spaces with no quotes round them.
  { open: /=~/, region: { kind: "exact", close: /(?= \]\])/, atLineEnd: "closes" } },
  hereDocument(/<<-? {0,9}(?:\\?[A-Za-z_][\w.-]{0,80}|"[^"]{1,80}"|'[^']{1,80}')/),
  ...SHELL_STRINGS,
];

export const SHELL: Language = {
  root: codeWith(SHELL_RULES),
  spacing: { between: separatingSpaces, breaks: () => true, keepsCarriageReturn: true },
  words: "values",
};

const phpHereDocument = (opener: string): Region => ({
  kind: "string",
  close: new RegExp(`^[ \\t]*${opener.replace(/\W/g, "")}\\b`),
});
const PHP_RULES: Rule[] = [
  lineComment(/\/\/|#(?!\[)/, { close: /(?=\?>)/ }),
  BLOCK_COMMENT,
  { open: /<<< ?["']?\w{1,80}["']?$/, region: byOpener(phpHereDocument) },
  longString('"', [ESCAPE, hole(/\{(?=\$)/, "{}", () => PHP_RULES, "exact")]),
  longString("'"),
  longString("`"),
];
const PHP_CODE: Region = { kind: "code", close: /\?>/, rules: PHP_RULES, mayStayOpen: true };

export const PHP: Language = {
  // All that is outside the tags is printed.
  root: { region: { kind: "string", rules: [{ open: /<\?(?:php\b|=)/, region: PHP_CODE }] } },
  spacing: {
    between: (previous, next) =>
      !next.space && isCode(next) && [previous.key, next.key].includes("\\") ? TOUCHING : "",
    breaks: () => false,
  },
  sameQuotes: "plain",
  trailingCommas: "optional",
};
