// Style sheets, configuration and text.
import { codeWith, type Language, type Spacing, separatingSpaces, type Token } from "./language.ts";
import { BLOCK_COMMENT, byOpener, ESCAPE, hole, lineComment, SLASH_COMMENT, shortString, textBefore } from "./rules.ts";
import type { Region, Rule } from "./scanner.ts";

const CSS_RULES = [BLOCK_COMMENT, shortString('"'), shortString("'"), shortString(")", [ESCAPE], /url\((?! ?["'])/)];
const LINES_OF_A_VALUE = 12;
const CSS_SPACING: Spacing = {
  // `a :hover` is not `a:hover`, and `1 -2` is not `1 - 2`.
  between(previous, next, lines) {
    const isFree =
      (previous.role === "body" && /^[{};,(>]$/.test(previous.key)) ||
      (next.role === "body" && /^[{};,)>!]$/.test(next.key)) ||
      (previous.key === ":" && startsValue(next, lines));
    return isFree ? "" : separatingSpaces(previous, next);
  },
  breaks: () => false,
};

/** Whether a token follows the colon of a property. After the colon of a selector, `{` comes before `;` or `}`. */
function startsValue({ line, column, previous }: Token, lines: readonly string[]): boolean {
  const ahead = lines.slice(line, line + LINES_OF_A_VALUE).join("\n");
  const code = ahead.slice(column, column + 2000).replace(/"[^"]*"|'[^']*'|\/\*[\s\S]*?\*\/|\/\/.*/g, "");
  // Brackets may hold a selector, as in `@extend` and `:not(a:hover)`.
  const isFirst = /^[{;}]?$/.test(firstBefore(previous?.previous)?.key ?? "");
  return isFirst && /^[^{};]*[;}]/.test(code);
}

/** The token before a property's name, which may have dashes in it. */
function firstBefore(last: Token | undefined): Token | undefined {
  let token = last;
  while (token?.space === "" && token.previous && /^(?:[\w$@]+|--?)$/.test(token.previous.key)) token = token.previous;
  return token?.space === "\n" ? undefined : token?.previous;
}

export const CSS: Language = { root: codeWith(CSS_RULES), spacing: CSS_SPACING, sameQuotes: "always", words: "values" };
export const SCSS: Language = {
  ...CSS,
  // What `#{…}` gives is joined to the text that touches it.
  root: codeWith([SLASH_COMMENT, ...CSS_RULES, hole(/[#@]\{/, "{}", () => CSS_RULES, "exact")]),
};

const TOML_ARRAY: Region = { kind: "code", close: /\]/, joinsLines: true };
const TOML_RULES: Rule[] = [
  lineComment(/#/),
  { open: /"""/, region: { kind: "string", close: /"""(?!")/, rules: [ESCAPE] } },
  { open: /'''/, region: { kind: "string", close: /'''(?!')/ } },
  shortString('"'),
  shortString("'", []),
  { open: /\[/, region: TOML_ARRAY },
];
TOML_ARRAY.rules = TOML_RULES;
export const TOML: Language = {
  root: codeWith(TOML_RULES),
  spacing: { between: () => "", breaks: () => true },
  sameQuotes: "plain",
  trailingCommas: "optional",
};

/** A quote opens a string only at the start of a value. */
function yamlString(open: RegExp, region: Region): Rule {
  return {
    open,
    region: (_, line, at) => (/(?:^|[-:,?[{]|[&!]\S{1,30})$/.test(textBefore(line, at)) ? region : undefined),
  };
}

/** The lines after `key: |` that are indented more than the key. */
function blockScalar(_opener: string, line: string): Region {
  const key = line.search(/[^\s-]/);
  const indent = /[|>]/.test(line.charAt(key)) ? line.search(/\S/) - Number(!line.includes("- ")) : key;
  return {
    kind: "string",
    mayStayOpen: true,
    takes: (next) => (!next.trim() || next.search(/\S/) > indent ? "yes" : "no"),
  };
}

export const YAML: Language = {
  root: codeWith([
    lineComment(/#(?<!\S#)/),
    yamlString(/"/, { kind: "string", close: /"/, rules: [ESCAPE] }),
    yamlString(/'/, { kind: "string", close: /'(?!')/, rules: [{ open: /''/ }] }),
    { open: /[|>](?<!\S.)[-+\d]{0,2}(?= {0,99}$| {1,99}#)/, region: blockScalar },
  ]),
  spacing: {
    // A value needs no quotes, so any other space may be inside a string. After a dash it is indentation.
    between: (previous, next) => (previous.key === ":" ? separatingSpaces(previous, next) : next.space),
    breaks: () => true,
    keepsIndent: true,
    // In a value that runs over several lines, a blank line is a line feed.
    keepsBlank: (_, below) => !/^(?:$|#|-(?:--)?(?: |$))|:(?: |$)/.test(below.trim()),
  },
  sameQuotes: "plain",
  words: "values",
};

function text(more: Partial<Spacing>): Language {
  const spacing: Spacing = { between: (_, next) => next.space, breaks: () => true, keepsBlank: () => true };
  return { root: codeWith([]), spacing: { ...spacing, keepsIndent: true, ...more } };
}

/** In a language that we do not know, any space may be in a string. Only its line endings fold. */
export const UNKNOWN: Language = { ...text({ keepsTrailing: () => true }), isUnread: true };
export const SETTINGS: Language = { ...UNKNOWN, words: "values" };
/** Every space counts. Also for a file that does not scan as its language. */
export const VERBATIM: Language = { ...SETTINGS, ...text({ keepsTrailing: () => true, keepsCarriageReturn: true }) };

const fence = byOpener((opener) => {
  const marks = opener.trim();
  return { kind: "exact", close: new RegExp(`^ *${marks}+ *$`), mayStayOpen: true };
});
export const MARKDOWN: Language = {
  // Two trailing spaces are a line break, and an indented line may be code.
  ...text({ keepsTrailing: (line) => (line.endsWith("  ") && line.trim() !== "") || /^(?: {4}|\t)/.test(line) }),
  root: codeWith([
    { open: /^ *(?:`{3,9}(?!.*`)|~{3,9})/, region: fence },
    { open: /<!--(?<!`<!--)/, region: { kind: "string", close: /-->/, mayStayOpen: true } },
  ]),
  words: "prose",
};
