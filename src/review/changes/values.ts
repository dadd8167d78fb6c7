// Tells a replacement of names from one that changes what the code computes.
import type { Replacement } from "./segment.ts";
import { SLOT } from "./slots.ts";
import { isCode, isWord, type Token } from "./syntax/language.ts";
import { words } from "./syntax/rules.ts";
import type { Source } from "./syntax/source.ts";

/** Constants, operators that are spelled as words, and the words that steer control. In lower case. */
const VALUE_WORDS =
  words(`and async await break continue defer delete else false go if in infinity instanceof is nan new
  nil none not null nullptr or raise return throw true typeof undefined unless until while xor yield`);
const SETTINGS = words("disabled enabled no off on yes");
/** Punctuation that only gives code its shape. Any other is an operator. */
const SHAPE = words("( ) [ ] { } , ; . : :: = => -> $ @");
const IMPORT =
  /^\s*(?:import|#\s*include|(?:export|\}).* from)\b|\brequire(?:_relative)?[ (]*["']|^\t(?:[\w.]+ )?"[\w./-]+"$/;
const NOT_ASCII = /[^\t -~]/;

/** What kind of thing differs between the tokens that went and those that came. */
export function changeIn(gone: readonly Token[], come: readonly Token[], source: Source): Replacement["changes"] {
  const { words: bareWords, isUnread } = source.language;
  const differ = (says: (token: Token) => string | false): boolean =>
    gone.map(says).filter(Boolean).join("\0") !== come.map(says).filter(Boolean).join("\0");
  const isProse = (token: Token): boolean => token.kind === "comment" || bareWords === "prose";
  const valueIn = (token: Token): string | false => {
    const { text } = token;
    if (text === SLOT) return false;
    // A letter of another script may look just like ours.
    if (/^\.?\d/.test(text) || NOT_ASCII.test(text)) return text;
    if (!isWord(token)) return isCode(token) && !isProse(token) && !SHAPE.has(text) && text;
    return (
      (VALUE_WORDS.has(text.toLowerCase()) || (Boolean(bareWords || isUnread) && SETTINGS.has(text.toLowerCase()))) &&
      text
    );
  };
  if (differ(valueIn) || differsInDigits(gone, come) || isRegrouped(gone, come) || doesOtherWork(gone, come))
    return "value";
  if (gone.every(isProse) && come.every(isProse)) return "prose";
  const line = source.text(gone[0]?.line ?? 0);
  const isQuoted = isUnread && (line.slice(0, gone[0]?.column).match(/["']/g)?.length ?? 0) % 2 === 1;
  if (bareWords === "values" || isQuoted) return "string";
  const isString = ({ kind, role, text }: Token): string | false =>
    (kind === "string" || kind === "markup") && role === "body" && text;
  // The path in an import is a name.
  return differ(isString) && !IMPORT.test(line) ? "string" : "name";
}

/** Whether a bracket came or went without its partner, or an operator or a comma is now within other brackets. */
function isRegrouped(gone: readonly Token[], come: readonly Token[]): boolean {
  const depthsIn = (tokens: readonly Token[]): number[] => {
    const depths: number[] = [];
    let depth = 0;
    for (const token of tokens.filter(isCode)) {
      if (/^[([{]$/.test(token.text)) depth++;
      else if (/^[)\]}]$/.test(token.text)) depth--;
      else if (/^(?:,|and|or)$/.test(token.text) || !(isWord(token) || SHAPE.has(token.text))) depths.push(depth);
    }
    return [...depths, depth];
  };
  const [old, fresh] = [depthsIn(gone), depthsIn(come)];
  return old.at(-1) !== fresh.at(-1) || (old.length === fresh.length && old.join() !== fresh.join());
}

/** Whether a call came or went, as in `escape(name)` → `name`, or an argument went. */
function doesOtherWork(gone: readonly Token[], come: readonly Token[]): boolean {
  const isCall = ({ key, space, previous }: Token): boolean =>
    key === "(" && !space && previous !== undefined && (isWord(previous) || /^[)\]!]$/.test(previous.key));
  const isComma = ({ key }: Token): boolean => key === ",";
  const lost = (is: (token: Token) => boolean): number => gone.filter(is).length - come.filter(is).length;
  return lost(isCall) !== 0 || lost(isComma) > 0;
}

/** As `sha256` and `sha1` do, or `u64` and `u8`. */
function differsInDigits(gone: readonly Token[], come: readonly Token[]): boolean {
  const shapeOf = ({ text }: Token): string => text.replace(/\d+/g, "0");
  return gone.some(
    (old) => /\d/.test(old.text) && come.some((fresh) => fresh.text !== old.text && shapeOf(fresh) === shapeOf(old)),
  );
}
