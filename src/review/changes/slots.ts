// A replacement with one slot for a name, as a codemod makes: `‹name› = function` → `function ‹name›`.
import { isWord, type Token } from "./syntax/language.ts";

export const SLOT = "‹name›";
const JOINER = /^(?:\.|::)$/;

interface Slotted {
  gone: Token[];
  come: Token[];
  filler: string;
}

function isName(token: Token | undefined): boolean {
  return token?.kind === "code" && isWord(token) && !/^\.?\d/.test(token.text);
}

/** The index after each name that starts at `from`: `M`, `M.ui` and `M.ui.open`. */
function endsOfNames(tokens: readonly Token[], from: number): number[] {
  const isJoined = (at: number): boolean =>
    JOINER.test(tokens[at]?.key ?? "") && !tokens[at]?.space && !tokens[at + 1]?.space && isName(tokens[at + 1]);
  if (!isName(tokens[from]) || isJoined(from - 1)) return [];
  const ends = [from + 1];
  for (let to = from + 1; isJoined(to); to += 2) ends.push(to + 2);
  return ends;
}

/**
 * Each way to say a replacement with a slot, as its two sides with one token in the name's place. Any name that each
 * side has once may be the slot, so it is for their counts to tell which is.
 */
export function withSlots(gone: readonly Token[], come: readonly Token[]): Slotted[] {
  const placeOf = (tokens: readonly Token[], key: string): number => {
    const first = tokens.findIndex((token) => token.key === key);
    return first === tokens.findLastIndex((token) => token.key === key) ? first : -1;
  };
  return gone.flatMap(({ key }, from): Slotted[] => {
    const newFrom = placeOf(gone, key) === from ? placeOf(come, key) : -1;
    if (newFrom < 0) return [];
    const [ends, newEnds] = [endsOfNames(gone, from), endsOfNames(come, newFrom)];
    let length = 0;
    for (const to of ends) {
      const newTo = newFrom + to - from;
      if (!newEnds.includes(newTo) || gone[to - 1]?.key !== come[newTo - 1]?.key) break;
      if (length > 0 && gone[to - 2]?.key !== come[newTo - 2]?.key) break;
      length = to - from;
    }
    const slotted = (tokens: readonly Token[], at: number): Token[] =>
      tokens.toSpliced(at, length, { ...(tokens[at] as Token), text: SLOT, key: SLOT });
    // A slot alone would not say which of the line's names was meant.
    if (length === 0 || length === gone.length) return [];
    const filler = gone.slice(from, from + length).reduce((text, token) => text + token.text, "");
    return [{ gone: slotted(gone, from), come: slotted(come, newFrom), filler }];
  });
}
