// What is special about a repeat that puts one name in the place of another.
import type { Steps } from "../../base/steps.ts";
import { arrow } from "./replacements.ts";
import type { Names, Pair, Replacement, Segment } from "./segment.ts";
import { words } from "./syntax/rules.ts";
import type { Source } from "./syntax/source.ts";
import { codeOn } from "./syntax/statements.ts";

const MAX_BASE_NAMES = 20;
const MIN_BASE_LENGTH = 3;
const WORD = /[\w$]+/g;
/** Codemods trade these for one another, and a file has them all. */
const DECLARING = words("const let var");

const snake = (name: string): string => name.replace(/(?<=[a-z\d])(?=[A-Z])/g, "_").toLowerCase();
const camel = (name: string): string => snake(name).replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
const SPELLINGS = [
  (name: string) => name,
  (name: string) => name.toLowerCase(),
  snake,
  camel,
  (name: string) => snake(name).toUpperCase(),
  (name: string) => camel(name).replace(/^./, (letter) => letter.toUpperCase()),
];

/**
 * A rename of `pen` also turns `pen_text` and `parsePen` into other names, each too rarely to be a repeat. Together
 * they are one, with a first use and a count of its own. So are the strings that follow the rename. `renames` are those
 * made in code, the commonest first.
 */
export function followersOf(renames: readonly Names[]): (replacement: Replacement) => Replacement | undefined {
  const bases = renames
    .filter(({ old }) => old.length >= MIN_BASE_LENGTH)
    .slice(0, MAX_BASE_NAMES)
    .sort((one, other) => one.old.length - other.old.length)
    .map((names) => ({
      ...names,
      spellings: SPELLINGS.map((spell) => [spell(names.old), spell(names.fresh)] as const),
    }));
  const known = new Map<string, Names | undefined>();
  return (replacement) => {
    const { id, names, changes } = replacement;
    if (!names || changes === "value") return undefined;
    const fits = ([old, fresh]: readonly [string, string]): boolean =>
      names.old.includes(old) && names.old.split(old).join(fresh) === names.fresh;
    if (!known.has(id))
      known.set(
        id,
        bases.find(({ spellings }) => spellings.some(fits)),
      );
    const base = known.get(id);
    const place = names.place || (changes === "string" ? " in values" : "");
    if (!base || (base.old === names.old && !place)) return undefined;
    const label = arrow(base.old, base.fresh) + (place || " within names");
    return { ...replacement, id: label, label, changes: changes === "prose" ? changes : "name", follows: base.old };
  };
}

/** Shows the renames that missed a name on their line, and those to a name that already meant something. */
export function* showDoubtfulRenames(groups: readonly { pair: Pair; segments: readonly Segment[] }[]): Steps<void> {
  const stems = new Set<string>();
  for (const { segments } of groups)
    for (const { replacements = [] } of segments)
      for (const { follows } of replacements) if (follows) stems.add(follows);
  const namesBySource = new Map<Source, Set<string>>();
  for (const { pair, segments } of groups) {
    for (const [index, segment] of segments.entries()) {
      if (index % 256 === 255) yield;
      for (const { names, follows, changes } of segment.replacements ?? []) {
        if (!names || changes !== "name") continue;
        const stem = follows ?? names.old;
        if (stems.has(stem) && keepsStem(pair.fresh, segment, stem)) segment.replacements = undefined;
        if (names.place || pair.old.language.words || DECLARING.has(names.fresh)) continue;
        const taken = namesBySource.get(pair.old) ?? (yield* namesIn(pair.old));
        namesBySource.set(pair.old, taken);
        if (taken.has(names.isMember ? `.${names.fresh}` : names.fresh)) segment.replacements = undefined;
      }
    }
  }
}

function keepsStem(source: Source, { newFrom, newTo, replacements = [] }: Segment, stem: string): boolean {
  const part = `_${snake(stem)}_`;
  const found = source.lines.slice(newFrom, newTo).join(" ").match(WORD) ?? [];
  return found.some(
    (word) => `_${snake(word)}_`.includes(part) && !replacements.some(({ names }) => names?.fresh === word),
  );
}

/** The words of a file's code. One that follows a dot has the dot. */
function* namesIn(source: Source): Steps<Set<string>> {
  const names = new Set<string>();
  for (let line = 0; line < source.lines.length; line++) {
    for (const name of codeOn(source, line).match(/(?:(?<!\.)\.)?[\w$]+/g) ?? []) names.add(name);
    if (line % 256 === 255) yield;
  }
  return names;
}
