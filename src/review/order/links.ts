// Which changed files use what other changed files define. Names are matched as text, so each match has a weight.
import type { Steps } from "../../base/steps.ts";
import { familyOf } from "../impact/languages.ts";
import type { ChangedSymbol, FileSymbols } from "./changed-symbols.ts";
import { stemOf } from "./role.ts";

export interface CodeFile extends FileSymbols {
  path: string;
}

export interface Link {
  definer: string;
  user: string;
  /** The name that says most for the link. */
  name: string;
  change: ChangedSymbol["change"];
  weight: number;
}

interface Definition extends Pick<ChangedSymbol, "name" | "container" | "change"> {
  file: CodeFile;
  weight: number;
}

/** What is new must be read first. A changed body or a removal says little more than that two files belong together. */
const WEIGHTS = { declaration: 1, member: 0.5, binding: 0.15, other: 0.05 };
/** A name that more files define tells nothing. */
const MAX_DEFINERS = 8;
/** Files that go by the name of their folder. */
const INDEX_STEMS = new Set(["index", "init", "__init__", "mod", "lib"]);
/** Languages in which the files of a folder see each other's names without an import. */
const PACKAGE_FAMILIES = new Set(["go", "java", "cs", "swift"]);
const SEVERAL_WORDS = /[a-z\d][A-Z]|[a-zA-Z\d]_[a-zA-Z]/;

const folderOf = (path: string): string => path.slice(0, path.lastIndexOf("/") + 1);

export function* linksAmong(files: readonly CodeFile[]): Steps<Link[]> {
  const definitions = new Map<string, Definition[]>();
  for (const file of files) {
    for (const definition of definitionsIn(file)) {
      const key = `${familyOf(file.path)} ${definition.name}`;
      if (!definitions.get(key)?.push(definition)) definitions.set(key, [definition]);
    }
    yield;
  }
  const links: Link[] = [];
  for (const user of files) {
    const own = new Map<CodeFile, Link>();
    const family = familyOf(user.path);
    const used = usedBy(user, (name) => definitions.get(`${family} ${name}`) ?? []);
    for (const { file, name, change, weight } of used.sort((one, other) => other.weight - one.weight)) {
      const link = own.get(file) ?? { definer: file.path, user: user.path, name, change, weight: 0 };
      own.set(file, { ...link, weight: link.weight + weight });
    }
    links.push(...own.values());
    yield;
  }
  return links;
}

function definitionsIn(file: CodeFile): Definition[] {
  const outlined = file.symbols.map(({ name, container, change, isRedeclared }) => {
    const weight = WEIGHTS[change === "removed" || !isRedeclared ? "other" : container ? "member" : "declaration"];
    return { file, name, container, change, weight };
  });
  const known = new Set(outlined.map(({ name }) => name));
  const bound = [...file.introduced].filter((name) => !known.has(name));
  // A type is named by itself, and anything else that was bound is some value's member.
  const containerOf = (name: string): string | undefined => (/^[A-Z]/.test(name) ? undefined : "");
  const binding = { file, change: "added", weight: WEIGHTS.binding } as const;
  return [...outlined, ...bound.map((name) => ({ ...binding, name, container: containerOf(name) }))];
}

/** The other files' definitions that a file's changed lines may mean, each with its share of the weight. */
function usedBy(user: CodeFile, definitionsOf: (name: string) => Definition[]): Definition[] {
  const sees = sightOf(user);
  return (["RIGHT", "LEFT"] as const).flatMap((side) =>
    [...user.uses[side]].flatMap((use) => {
      const isDotted = use.startsWith(".");
      const name = isDotted ? use.slice(1) : use;
      const all = definitionsOf(name);
      if (all.length > MAX_DEFINERS || (!isDotted && user.declared.has(name))) return [];
      const fitting = all.filter(
        ({ change, container }) =>
          (change === "removed") === (side === "LEFT") && (isDotted || container === undefined),
      );
      const seen = fitting.filter(sees);
      // A name of several words is seldom met by chance, and may have come through a file that did not change.
      const meant = SEVERAL_WORDS.test(name) ? fitting : seen;
      return meant
        .filter(({ file }) => file !== user)
        .map((one) => ({ ...one, weight: one.weight / meant.length / (seen.includes(one) ? 1 : 4) }));
    }),
  );
}

/** Tells whether a file can mean a definition: it shares its package, or names its module or its type. */
function sightOf(user: CodeFile): (definition: Definition) => boolean {
  const known = new Map<string, boolean>();
  const names = (word: string): boolean => {
    if (!known.has(word)) known.set(word, hasWord(user.text, word.toLowerCase().replace(/\W/g, "_")));
    return known.get(word) === true;
  };
  return ({ file: { path }, container = "" }) => {
    const family = familyOf(path);
    if (path === user.path || (PACKAGE_FAMILIES.has(family) && folderOf(path) === folderOf(user.path))) return true;
    const stem = stemOf(path);
    return (
      names(family === "go" || INDEX_STEMS.has(stem) ? (path.split("/").at(-2) ?? stem) : stem) || names(container)
    );
  };
}

/** An underscore parts words here, because it stands for the slashes and dots in a masked string. */
function hasWord(text: string, word: string): boolean {
  for (let at = word ? text.indexOf(word) : -1; at >= 0; at = text.indexOf(word, at + word.length))
    if (!/[a-z\d]/.test(text.charAt(at - 1) + text.charAt(at + word.length))) return true;
  return false;
}
