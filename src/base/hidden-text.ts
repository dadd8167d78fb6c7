// Characters that take no cell, or look like a space, and so can make two different texts look the same.

const EMOJI = String.raw`\p{Extended_Pictographic}[\p{Emoji_Modifier}\ufe0e\ufe0f]?`;
const letterOf = (scripts: string): string => `[${scripts.replace(/(\w+) ?/g, String.raw`\p{Script=$1}`)}]`;
const JOINING = letterOf(
  "Arabic Syriac Nko Mongolian Devanagari Bengali Gurmukhi Gujarati Oriya Tamil Telugu Kannada Malayalam Sinhala Myanmar Khmer",
);
const UNSPACED = letterOf("Thai Lao Khmer Myanmar Tibetan");
const RIGHT_TO_LEFT = letterOf("Arabic Hebrew Syriac Thaana");
const tags = (text: string): string =>
  [...text].map((one) => String.fromCodePoint(0xe0000 + one.charCodeAt(0))).join("");

/** Where one such character is part of ordinary writing. */
const ORDINARY = [
  `\u{1f3f4}(?:${["gbeng", "gbsct", "gbwls"].map(tags).join("|")})\u{e007f}`,
  String.raw`${EMOJI}(?:\u200d${EMOJI})*`,
  String.raw`[#*\d]\ufe0f\u20e3`,
  String.raw`(?<=(?=\P{DI})${JOINING}[\u064b-\u0652]?)[\u200c\u200d\u180b-\u180f]`,
  String.raw`(?<=${UNSPACED})\u200b(?=${UNSPACED})`,
  String.raw`(?<=(?=\P{DI})${RIGHT_TO_LEFT}[ .!?)]?)[\u200e\u200f\u061c]|[\u200e\u200f\u061c](?=(?=\P{DI})${RIGHT_TO_LEFT})`,
  String.raw`(?<=\p{Script=Han})[\ufe00-\ufe02\u{e0100}-\u{e01ef}]`,
];
const UNSEEN = String.raw`[\p{DI}\p{Zl}\p{Zp}\ufff9-\ufffb]|[^\P{Cc}\t\n]`;
const BLANK = String.raw`[^\P{Zs} ]|\u2800`;
const FIRST_PRINTABLE = 0xa0;
const NOT_ASCII = /[^\t -~]/;

/** Built on first use, as they take milliseconds to compile. */
let patterns: { hidden: RegExp; foreign: RegExp } | undefined;

/** Where each hidden character of a line is, and the text that stands in for it, as Neovim writes `<200b>`. */
export function hiddenIn(line: string): { from: number; to: number; standIn: string }[] {
  if (!NOT_ASCII.test(line)) return [];
  patterns ??= {
    hidden: new RegExp(`${ORDINARY.join("|")}|(${UNSEEN})|(${BLANK})`, "gu"),
    foreign: new RegExp(`(?!${UNSEEN}|${BLANK})[^\\t -~]`, "u"),
  };
  // Typography has uses for other spaces, but not on a line that is otherwise ASCII.
  const isTypeset = patterns.foreign.test(line);
  return [...line.matchAll(patterns.hidden)].flatMap(({ 0: text, 1: unseen, 2: blank, index }) => {
    if (!unseen && (!blank || isTypeset)) return [];
    return { from: index, to: index + text.length, standIn: `<${text.codePointAt(0)?.toString(16).padStart(4, "0")}>` };
  });
}

export function hasHidden(lines: readonly string[], from: number, to: number): boolean {
  for (let line = from; line < to; line++) if (hiddenIn(lines[line] ?? "").length > 0) return true;
  return false;
}

/** A line, or a piece of it, with a stand-in for each hidden character. Controls are left to `plainText` or Neovim. */
export function revealed(line: string, start = 0, end = line.length): string {
  let text = "";
  let done = start;
  for (const { from, to, standIn } of hiddenIn(line)) {
    if (from < start || from >= end || line.charCodeAt(from) < FIRST_PRINTABLE) continue;
    text += line.slice(done, from) + standIn;
    done = to;
  }
  return text + line.slice(done, end);
}
