import { plainText } from "../../../base/plain-text.ts";
import type { Words } from "../../../review/changes/row-words.ts";
import { changedWords } from "../../../review/changes/words.ts";
import type { ChangeRow } from "../../../review/lines/change-around.ts";
import { CHANGE_GROUPS, wordSpans } from "../colours/changed-lines.ts";
import { wrap } from "./cells.ts";
import type { Row, Span } from "./spans.ts";

/** The changed words of each row, found within each run of removed and added rows. */
function wordsOf(hunk: ChangeRow[]): Words[] {
  const words: Words[] = [];
  while (words.length < hunk.length) {
    const textsOf = (sign: string, from: number): string[] => {
      let to = from;
      while (hunk[to]?.sign === sign) to++;
      return hunk.slice(from, to).map(({ text }) => plainText(text));
    };
    const removed = textsOf("-", words.length);
    const { before, after } = changedWords(removed, textsOf("+", words.length + removed.length));
    for (const one of before.length + after.length > 0 ? [...before, ...after] : [[]]) words.push(one);
  }
  return words;
}

function codeSpans({ sign, text: raw }: ChangeRow, words: Words): Span[] {
  const text = plainText(raw);
  if (sign === " ") return [{ text: `  ${text}` }];
  const kind = sign === "+" ? "added" : "deleted";
  return [{ text: `${sign} `, group: CHANGE_GROUPS[kind].text }, ...wordSpans({ kind, text, words })];
}

/** A hunk with its line numbers, wrapped so that none of it is hidden. A bar marks the lines that were asked about. */
export function diffRows(hunk: ChangeRow[], width: number): Row[] {
  const digits = hunk.reduce((most, { line }) => Math.max(most, String(line).length), 3);
  const indent = [{ text: " ".repeat(digits + 6) }];
  const words = wordsOf(hunk);
  return hunk.flatMap((row, at) => {
    const { line, isOwn } = row;
    const gutter = [
      { text: isOwn ? "▌" : " ", group: "FudeComment" },
      { text: `${String(line).padStart(digits)} `, group: "FudeMuted" },
    ];
    return wrap([...gutter, ...codeSpans(row, words[at] ?? [])], width, indent).map((spans) => ({ spans }));
  });
}
