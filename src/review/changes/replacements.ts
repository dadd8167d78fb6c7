// Says exactly what differs between the tokens of a segment's two sides.
import type { Edit } from "../lines/line-diff.ts";
import type { Unmatched } from "../lines/sequence-diff.ts";
import { optionalMark } from "./optional-marks.ts";
import { type Pair, type Replacement, SAME_MEANING, type Segment } from "./segment.ts";
import { SLOT, withSlots } from "./slots.ts";
import { isWord, type Token } from "./syntax/language.ts";
import { indentOf, type Source } from "./syntax/source.ts";
import { QUOTE } from "./syntax/tokens.ts";
import { changeIn } from "./values.ts";

/** The tokens of some lines of each text, and which of them have no partner. */
export interface Matching extends Unmatched {
  pair: Pair;
  olds: readonly Token[];
  news: readonly Token[];
}

/** A row must have room for the whole replacement. */
export const MAX_REPLACED_TOKENS = 10;
const MAX_EDITS = 100;
const MAX_SLOTTED_EDITS = 3;
const MAX_LABEL_LENGTH = 120;
const TO_DOUBLE_QUOTES = named(`Quotes ${arrow("'", '"')}`);
const TO_SINGLE_QUOTES = named(`Quotes ${arrow('"', "'")}`);

/** `lines` are the segment's lines, and `span` its tokens. */
export function compareTokens(matching: Matching, lines: Edit, span: Edit): Segment {
  const { olds, news, deleted, added, pair } = matching;
  let replacements: Replacement[] | undefined = [];
  let respaced: Segment["respaced"] = lines.to - lines.from === lines.newTo - lines.newFrom ? "nothing" : "more";
  let kept = 0;
  let changed = 0;
  let keptLength = 0;
  let edits = 0;
  // From the first edit to the last.
  const edited = { from: 0, to: 0, newFrom: 0, newTo: 0 };
  let isAltered = false;
  let hasOtherQuotes = false;
  for (let at = span.from, newAt = span.newFrom; at < span.to || newAt < span.newTo; at++, newAt++) {
    const from = at;
    const newFrom = newAt;
    while (at < span.to && deleted[at]) at++;
    while (newAt < span.newTo && added[newAt]) newAt++;
    const old = at < span.to ? olds[at] : undefined;
    const fresh = old && news[newAt];
    if (at > from || newAt > newFrom) {
      const found: Replacement[] | false | undefined =
        replacements && edits < MAX_EDITS && describe(matching, span, { from, to: at, newFrom, newTo: newAt });
      if (found) replacements?.push(...found);
      else replacements = undefined;
      changed += Math.min(at - from, newAt - newFrom);
      if (edits++ === 0) Object.assign(edited, { from, newFrom });
      edited.to = at;
      edited.newTo = newAt;
      const isSwap = at > from && newAt > newFrom;
      if (isSwap && (olds[from]?.space !== news[newFrom]?.space || old?.space !== fresh?.space)) respaced = "more";
    } else if (old && fresh) {
      if (old.indent !== fresh.indent || (at > span.from && old.gap !== fresh.gap)) isAltered = true;
      if (old.space !== fresh.space) respaced = "more";
    }
    if (!old || !fresh) continue;
    if (old.key === QUOTE && old.text !== fresh.text) {
      hasOtherQuotes = true;
      if (old.text.length !== fresh.text.length || old.role !== fresh.role) replacements = undefined;
      else if (old.role === "open") replacements?.push(old.text[0] === "'" ? TO_DOUBLE_QUOTES : TO_SINGLE_QUOTES);
    }
    kept++;
    keptLength += old.text.length;
  }
  const oldLine = pair.old.text(lines.from);
  const newLine = pair.fresh.text(lines.newFrom);
  if (oldLine.length - oldLine.trimEnd().length !== newLine.length - newLine.trimEnd().length) respaced = "more";
  if (respaced === "nothing" && indentOf(oldLine) !== indentOf(newLine)) respaced = "indentation";
  // Lines that have little in common were rewritten, whatever replacements would turn one into the other.
  if (isAltered || changed > kept + 1 || (replacements && changed > 0 && isPartial(replacements, olds, span)))
    replacements = undefined;
  const maySlot = changed <= kept + 1 && edits > 1 && edits <= MAX_SLOTTED_EDITS && !isAltered && !hasOtherQuotes;
  return {
    from: lines.from,
    to: lines.to,
    newFrom: lines.newFrom,
    newTo: lines.newTo,
    replacements: replacements?.length === 0 ? SAME_MEANING : replacements,
    slotted: maySlot ? slottedReplacements(matching, span, edited) : undefined,
    isRelated:
      replacements !== undefined ||
      2 * keptLength >= Math.max(lengthOf(olds, span.from, span.to), lengthOf(news, span.newFrom, span.newTo)),
    hasSameTokens: edits === 0,
    respaced,
  };
}

/** Whether a replacement spared some of its tokens, as in `f(a, a)` → `f(b, a)`. A row would not say which. */
function isPartial(replacements: readonly Replacement[], olds: readonly Token[], { from, to }: Edit): boolean {
  const checked: string[] = [];
  for (const { id, replaces } of replacements) {
    if (!replaces || checked.includes(id)) continue;
    if (checked.push(id) > MAX_REPLACED_TOKENS) return true;
    let left = replacements.filter((other) => other.id === id && other.replaces?.[0] === replaces[0]).length;
    for (let at = from; at + replaces.length <= to; at++)
      if (olds[at]?.key === replaces[0] && replaces.every((key, offset) => olds[at + offset]?.key === key)) left--;
    if (left < 0) return true;
  }
  return false;
}

function lengthOf(tokens: readonly Token[], from: number, to: number): number {
  let length = 0;
  for (let at = from; at < to; at++) length += tokens[at]?.text.length ?? 0;
  return length;
}

/** What one edit of tokens replaces, with the spaces round it. Undefined if a row cannot say it. */
function describe(matching: Matching, span: Edit, edit: Edit): Replacement[] | undefined {
  const { olds, news } = matching;
  if (Math.max(edit.to - edit.from, edit.newTo - edit.newFrom) > MAX_REPLACED_TOKENS) return undefined;
  const gone = olds.slice(edit.from, edit.to);
  const come = news.slice(edit.newFrom, edit.newTo);
  const mark = optionalMarkIn(matching, span, edit);
  if (mark) (mark.isAdded ? come : gone).pop();
  const found = mark ? [named(`${mark.name} ${mark.isAdded ? "added" : "removed"}`)] : [];
  if (gone.length === 0 && come.length === 0) return found;

  const lead = (token: Token | undefined): string | undefined => leadOf(token, matching, span);
  const source = matching.pair.old;
  const oldNext = edit.to < span.to && !mark ? olds[edit.to] : undefined;
  const newNext = oldNext && news[edit.newTo];
  const startsAlike = lead(gone[0] ?? oldNext) === lead(come[0] ?? newNext);
  const endsAlike = lead(oldNext) === lead(newNext);
  const previous = edit.from > span.from && edit.newFrom > span.newFrom ? olds[edit.from - 1] : undefined;
  let replacement: Replacement | undefined;
  if (gone.length > 0 && come.length > 0) {
    if (!startsAlike || !endsAlike) return undefined;
    // In `a.com/a` → `a.com/b`, the row must tell the two apart: `/a` → `/b`.
    if (previous && gone.length === 1 && isAlsoKept(matching, span, gone))
      for (const tokens of [gone, come]) tokens.unshift(previous);
    replacement = replacing(gone, come, source);
    if (replacement) replacement.replaces = gone.map(({ key }) => key);
  } else {
    // A row that only said "`!` added" would not say where, so an insertion is tied to a neighbour.
    const tiedLeft = previous && endsAlike ? replacing([previous, ...gone], [previous, ...come], source) : undefined;
    const tiedRight =
      oldNext && newNext && startsAlike
        ? replacing([...gone, oldNext], [...come, { ...newNext, text: oldNext.text }], source)
        : undefined;
    replacement = tiedLeft && tiedRight ? { ...tiedLeft, alternative: tiedRight } : (tiedLeft ?? tiedRight);
  }
  return replacement && [replacement].concat(found);
}

/** The meaning of the space before a token. The line break that starts a segment is there on both sides. */
function leadOf(token: Token | undefined, { olds, news }: Matching, span: Edit): string | undefined {
  return token && (token === olds[span.from] || token === news[span.newFrom] ? "" : token.gap) + token.indent;
}

/** The ways to say several edits close together as one replacement with a slot. */
function slottedReplacements(matching: Matching, span: Edit, edit: Edit): Replacement[] | undefined {
  const { olds, news, pair } = matching;
  if (Math.max(edit.to - edit.from, edit.newTo - edit.newFrom) > 2 * MAX_REPLACED_TOKENS) return undefined;
  const lead = (token: Token | undefined): string | undefined => leadOf(token, matching, span);
  const endsAlike = edit.to === span.to || lead(olds[edit.to]) === lead(news[edit.newTo]);
  if (!endsAlike || lead(olds[edit.from]) !== lead(news[edit.newFrom])) return undefined;
  const say = ({ from, to, newFrom, newTo }: Edit): Replacement[] =>
    withSlots(olds.slice(from, to), news.slice(newFrom, newTo)).flatMap(({ gone, come, filler }) => {
      const fits = Math.max(gone.length, come.length) <= MAX_REPLACED_TOKENS;
      // If the line has the same again, a row would not say which was replaced.
      const outside = [...olds.slice(span.from, from), ...olds.slice(to, span.to)].map(({ key }) => key);
      const isAmbiguous = gone.every(({ key }) => key === SLOT || outside.includes(key));
      const replacement = fits && !isAmbiguous && replacing(gone, come, pair.old);
      return replacement ? { ...replacement, filler } : [];
    });
  const found = say(edit);
  if (found.length > 0) return found;
  // What is only put round a name is tied to a neighbour, as in `‹name› =>` → `(‹name›) =>`.
  return [
    ...(edit.to < span.to ? say({ ...edit, to: edit.to + 1, newTo: edit.newTo + 1 }) : []),
    ...(edit.from > span.from ? say({ ...edit, from: edit.from - 1, newFrom: edit.newFrom - 1 }) : []),
  ];
}

function isAlsoKept({ olds, deleted }: Matching, { from, to }: Edit, [first]: readonly Token[]): boolean {
  for (let at = from; at < to; at++) if (!deleted[at] && olds[at]?.key === first?.key) return true;
  return false;
}

/** The optional comma or semicolon that one side of an edit ends with. */
function optionalMarkIn(
  { olds, news, pair }: Matching,
  span: Edit,
  edit: Edit,
): { name: string; isAdded: boolean } | undefined {
  const isMark = (token: Token | undefined): boolean => token?.key === "," || token?.key === ";";
  const isAdded = edit.newTo > edit.newFrom && isMark(news[edit.newTo - 1]) && edit.to > span.from;
  if (!isAdded && !(edit.to > edit.from && isMark(olds[edit.to - 1]) && edit.newTo > span.newFrom)) return undefined;
  const old = { source: pair.old, tokens: olds, next: edit.to };
  const fresh = { source: pair.fresh, tokens: news, next: edit.newTo };
  const name = isAdded ? optionalMark(fresh, old) : optionalMark(old, fresh);
  return name ? { name, isAdded } : undefined;
}

function replacing(gone: readonly Token[], come: readonly Token[], source: Source): Replacement | undefined {
  const old = spelled(gone);
  const fresh = spelled(come);
  if (!old || !fresh || old.text === fresh.text || old.text.length + fresh.text.length > MAX_LABEL_LENGTH)
    return undefined;
  const all = gone.concat(come);
  const kind = all.every((token) => token.kind === all[0]?.kind) ? all[0]?.kind : undefined;
  // Without a delimiter among them, tokens of different kinds were put into a string or a comment by another line.
  if (!kind && all.every(({ role }) => role === "body")) return undefined;
  // Quotes that were not matched as the same make different strings.
  if (all.every(({ role }) => role !== "body") && all.some((token) => token.kind === "string")) return undefined;
  const place = kind === "string" || kind === "markup" ? " in strings" : "";
  return {
    id: `${old.id}\n\n${fresh.id}\n\n${place}`,
    label: arrow(old.text, fresh.text) + place,
    replaces: undefined,
    names:
      all.length === 2 && all.every(isWord)
        ? { old: old.text, fresh: fresh.text, place, isMember: all[0]?.previous?.key === "." }
        : undefined,
    changes: changeIn(gone, come, source),
    home: source.language.spacing,
  };
}

/** Tokens as a row shows them, and with the meaning of their spaces. Undefined if a row could not show them. */
function spelled(tokens: readonly Token[]): { text: string; id: string } | undefined {
  let text = "";
  let id = "";
  for (const token of tokens) {
    if (!token.text.trim() || (text && token.gap === "\n")) return undefined;
    id += text ? `\0${token.gap}${token.indent}\0${token.text}` : token.text;
    text += text ? (token.space === "\n" ? " " : token.space) + token.text : token.text;
  }
  return { text, id };
}

export function arrow(old: string, fresh: string): string {
  return `\`${old}\` → \`${fresh}\``;
}

function named(label: string): Replacement {
  return { id: label, label, changes: "name" };
}
