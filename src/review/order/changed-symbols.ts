// What a file's edits do to its declarations, and which names they use.

import { groupBy } from "../../base/group-by.ts";
import type { Steps } from "../../base/steps.ts";
import type { FileDiff } from "../changes/file-diff.ts";
import { familyOf, isCode, maskedCode } from "../impact/languages.ts";
import { blockAt, type Declaration, outline } from "../impact/outline.ts";
import type { LineRange, Side } from "../lines/anchor.ts";
import { type Edit, firstIndex } from "../lines/line-diff.ts";

export interface ChangedSymbol extends Omit<Declaration, "line"> {
  change: "added" | "changed" | "removed";
  /** The first of its own lines that changed. A type's methods are not its own lines. */
  side: Side;
  line: number;
  /** All its lines, on each side that has it. */
  ranges: Partial<Record<Side, LineRange>>;
  /** Whether the line that names it changed, and not only its body. */
  isRedeclared: boolean;
  /** A function or a type, unless it only comes or goes with the type around it. */
  isListed: boolean;
}

/** What is known of the code in a changed file. */
export interface FileSymbols {
  symbols: ChangedSymbol[];
  addedLines: number;
  /** Names that are new to it and given a value or a type, which an outline misses: keys, attributes, inner fields. */
  introduced: ReadonlySet<string>;
  /** The names on its added lines and on its deleted ones. One that follows a dot is here as `.name`. */
  uses: Record<Side, ReadonlySet<string>>;
  /** The names that it declares outside any type, changed or not. */
  declared: ReadonlySet<string>;
  /** Its code without comments, in lower case, to tell whether it imports another file. */
  text: string;
}

/** A longer file would hold up the editor, since an outline cannot be paused. */
const MAX_LINES = 20_000;
const MAX_CHARACTERS = 1_000_000;
const NAME = /(\.|->|::?(?=\S))?([\p{L}_$][\p{L}\p{N}_$]*)(:(?!:)|=(?!=))?/gu;
const BINDING = /^\s*(?:@(?:field|class|alias) (?:\w+\.)*(\w+)|(?:self\.|this\.)?(\w+)\??(?::| =) )/;
const FUNCTION_VALUE = /=(?:\s*(?:async\s+)?(?:function\b|func\b|lambda\b|\($)|[^=]*=>)/;

interface Declared extends Declaration {
  range: LineRange;
  parent?: Declared;
  /** The first of its own lines that is in an edit. */
  touched?: number;
}

interface Version {
  code: string[];
  isEdited: Uint8Array;
  /** The indexes of those lines. */
  edited: number[];
  declarations: Declared[];
}

export const NO_SYMBOLS: FileSymbols = {
  symbols: [],
  addedLines: 0,
  introduced: new Set(),
  uses: { LEFT: new Set(), RIGHT: new Set() },
  declared: new Set(),
  text: "",
};

export function* symbolsOf({ file, before, after, edits }: FileDiff): Steps<FileSymbols> {
  if (!isCode(file.path) || edits.length === 0 || isTooLong(before) || isTooLong(after)) return NO_SYMBOLS;
  const hasDeletions = edits.some(({ from, to }) => from < to);
  const old = yield* versionOf(file.path, hasDeletions ? before : [], edits, "LEFT");
  const fresh = yield* versionOf(file.path, after, edits, "RIGHT");
  return {
    symbols: compared(old, fresh, edits),
    addedLines: fresh.edited.length,
    introduced: introducedIn(fresh, before),
    uses: { LEFT: namesOnEditedLines(old), RIGHT: namesOnEditedLines(fresh) },
    declared: new Set(
      [...old.declarations, ...fresh.declarations].flatMap(({ name, container }) => (container ? [] : name)),
    ),
    text: (after.length > 0 ? fresh : old).code.join("\n").toLowerCase(),
  };
}

function isTooLong(lines: readonly string[]): boolean {
  return lines.length > MAX_LINES || lines.reduce((sum, { length }) => sum + length, 0) > MAX_CHARACTERS;
}

function* versionOf(path: string, lines: readonly string[], edits: readonly Edit[], side: Side): Steps<Version> {
  const code = maskedCode(path, lines);
  yield;
  const isEdited = new Uint8Array(lines.length);
  for (const { from, to, newFrom, newTo } of edits)
    isEdited.fill(1, side === "LEFT" ? from : newFrom, side === "LEFT" ? to : newTo);
  const edited: number[] = [];
  for (let at = isEdited.indexOf(1); at >= 0; at = isEdited.indexOf(1, at + 1)) edited.push(at);
  const declarations: Declared[] = [];
  const owners = new Array<Declared | undefined>(lines.length);
  for (const { name, kind: seen, container, line } of outline(code, familyOf(path))) {
    const isValue = seen === "variable" || seen === "field";
    const kind = isValue && !container && FUNCTION_VALUE.test(code[line - 1] ?? "") ? "function" : seen;
    // No spread: V8 would give each of these a shape of its own, which slows all that reads them.
    const declared = { name, kind, container, line, range: blockAt(code, line), parent: owners[line - 1] };
    declarations.push(declared);
    owners.fill(declared, declared.range.start - 1, declared.range.end);
  }
  for (const at of edited) {
    const owner = owners[at];
    if (!owner || !code[at]?.trim()) continue;
    owner.touched ??= at + 1;
    if (owner.kind === "field" && owner.parent) owner.parent.touched ??= at + 1;
  }
  // Lua declares its types in comments.
  for (const at of edited) {
    const line = lines[at] ?? "";
    if (/^\s*--- ?@/.test(line)) code[at] = line.replace("---", "");
  }
  yield;
  return { code, isEdited, edited, declarations };
}

function compared(old: Version, fresh: Version, edits: readonly Edit[]): ChangedSymbol[] {
  const keyOf = ({ container = "", name }: Declaration): string => `${container} ${name}`;
  const olds = groupBy(old.declarations, keyOf);
  const symbols = new Map<Declared, ChangedSymbol>();
  const add = (one: Declared, facts: Pick<ChangedSymbol, "change" | "side" | "line" | "ranges" | "isRedeclared">) => {
    const { name, kind, container, parent } = one;
    const isWithParent = facts.change !== "changed" && parent && symbols.get(parent)?.change === facts.change;
    const isListed = kind !== "field" && kind !== "variable" && !isWithParent;
    symbols.set(one, { name, kind, container, ...facts, isListed });
  };
  for (const one of fresh.declarations) {
    const isRedeclared = fresh.isEdited[one.line - 1] === 1;
    // Of overloads, one whose line stayed goes with an old one whose line stayed.
    const namesakes = olds.get(keyOf(one)) ?? [];
    const at = namesakes.findIndex(({ line }) => (old.isEdited[line - 1] === 1) === isRedeclared);
    const [was] = at < 0 ? [] : namesakes.splice(at, 1);
    const line = one.touched ?? was?.touched;
    if (line === undefined) continue;
    const change = was || !isRedeclared ? "changed" : "added";
    const ranges = { LEFT: was?.range, RIGHT: one.range };
    add(one, { change, side: one.touched ? "RIGHT" : "LEFT", line, ranges, isRedeclared });
  }
  for (const one of old.declarations)
    if (old.isEdited[one.line - 1] && olds.get(keyOf(one))?.includes(one))
      add(one, { change: "removed", side: "LEFT", line: one.line, ranges: { LEFT: one.range }, isRedeclared: true });
  return inDiffOrder([...symbols.values()], edits);
}

function inDiffOrder(symbols: ChangedSymbol[], edits: readonly Edit[]): ChangedSymbol[] {
  const editOf = ({ side, line }: ChangedSymbol): number =>
    firstIndex(edits, ({ to, newTo }) => (side === "LEFT" ? to : newTo) >= line);
  return symbols.sort(
    (one, other) => editOf(one) - editOf(other) || one.side.localeCompare(other.side) || one.line - other.line,
  );
}

function introducedIn({ code, edited }: Version, before: readonly string[]): Set<string> {
  const names = new Set(edited.flatMap((at) => BINDING.exec(code[at] ?? "")?.findLast(Boolean) ?? []));
  for (const line of names.size > 0 ? before : []) names.delete(BINDING.exec(line)?.findLast(Boolean) ?? "");
  return names;
}

function namesOnEditedLines({ code, edited }: Version): Set<string> {
  const names = new Set<string>();
  for (const at of edited) {
    const line = code[at] ?? "";
    for (const [, dot, name = "", label] of line.replace(/"[^"]*"/g, '""').matchAll(NAME)) {
      if (!dot) names.add(name);
      // A label, as in `Cart{Total: 1}` or `Cart(total=1)`, names a member too.
      if (dot || label) names.add(`.${name}`);
    }
  }
  return names;
}
