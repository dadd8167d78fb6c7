import type { Side } from "../lines/anchor.ts";
import { type Edit, firstIndex } from "../lines/line-diff.ts";
import { mapLines } from "../lines/line-map.ts";
import { familyOf, maskedCode } from "./languages.ts";
import { columnsOf, type Declaration, outline } from "./outline.ts";
import { isConstructor, signatureOf } from "./signature.ts";

export interface ChangedDeclaration extends Declaration {
  /** The file's name at the head. */
  path: string;
  change: "changed" | "added" | "removed" | "renamed" | "moved";
  /** LEFT for one that is no longer in the file, whose `line` counts in the base. */
  side: Side;
  /** The first of its lines that the PR touched, on its side. */
  touchedLine: number;
  /** Its new name or file. */
  now?: string;
  signature: string;
}

export interface FileSides {
  path: string;
  before: readonly string[];
  after: readonly string[];
}

/** What a change did to one file's declarations. `symbols` are those that a language server found in `after`. */
export function changedDeclarations(
  { path, before, after }: FileSides,
  symbols: Declaration[] = [],
): ChangedDeclaration[] {
  const { edits } = mapLines(before, after);
  const [oldCode, code] = [maskedCode(path, before), maskedCode(path, after)];
  const [olds, own] = [outline(oldCode, familyOf(path)), outline(code, familyOf(path))];
  const listed = new Set(own.map(({ name, line }) => `${line} ${name}`));
  const news = [...own, ...symbols.filter(({ name, line }) => !listed.has(`${line} ${name}`))];
  const [oldNamed, named] = [namesakesIn(olds), namesakesIn(news)];

  const present = news.flatMap((declaration): ChangedDeclaration[] => {
    const { text, ranges } = signatureOf(code, declaration, news);
    const touches = ranges.flatMap(({ start, end }) => {
      const edit = edits[firstIndex(edits, ({ newTo }) => newTo >= start)];
      return edit && edit.newFrom <= end ? { edit, line: Math.min(end, Math.max(start, edit.newFrom + 1)) } : [];
    });
    const [touch] = touches;
    const earlier = oldNamed(declaration);
    // A class that lost its constructor has no line left that was touched.
    if ((!touch && declaration.kind !== "class") || isConstructor(declaration)) return [];
    // The base was read without a server, so members that only a server finds count only if they were touched.
    const known = touch ? text : signatureOf(code, declaration, own).text;
    // Exporting a declaration breaks no use of it.
    const forms = [known, known.replace(/^(export|pub) /, "")];
    if (earlier.some((old) => forms.includes(signatureOf(oldCode, old, olds).text))) return [];
    // For one that only the server knows, the deleted lines tell whether it was there before.
    const isAddedLine =
      touch !== undefined && touch.edit.newFrom < declaration.line && declaration.line <= touch.edit.newTo;
    const wasThere =
      earlier.length > 0 ||
      (!listed.has(`${declaration.line} ${declaration.name}`) &&
        isAddedLine &&
        mentions(oldCode, touch.edit, declaration.name));
    if (earlier.length === 0 && !isAddedLine && !(touch && touch.edit.newFrom < (ranges[0]?.end ?? 0))) return [];
    const change = wasThere || !isAddedLine ? "changed" : "added";
    return [
      { ...declaration, path, change, side: "RIGHT", touchedLine: touch?.line ?? declaration.line, signature: text },
    ];
  });

  const absent = olds.filter((old) => named(old).length === 0 && !isConstructor(old) && editAt(edits, old.line));
  const gone = new Set(absent.filter(({ container }) => !container).map(({ name }) => name));
  const removed = absent.flatMap((old): ChangedDeclaration[] => {
    // The uses of a type that is gone lead to those of its members.
    if (old.container && gone.has(old.container) && !present.some(({ name }) => name === old.name)) return [];
    const edit = editAt(edits, old.line);
    const paired =
      edit &&
      mapLines(before, after)
        .pairsOf(edit)
        .get(old.line - 1);
    const heir = present.find(
      ({ line, change, kind }) => line - 1 === paired && change === "added" && kind === old.kind,
    );
    const signature = signatureOf(oldCode, old, olds).text;
    return [
      {
        ...old,
        path,
        change: heir ? "renamed" : "removed",
        now: heir?.name,
        side: "LEFT",
        touchedLine: old.line,
        signature,
      },
    ];
  });
  return [...present, ...removed];
}

/** Finds the declarations that go by the same name. A type's members still match when the type was renamed. */
function namesakesIn(all: Declaration[]): (one: Declaration) => Declaration[] {
  const byName = new Map<string, Declaration[]>();
  for (const one of all) byName.set(one.name, [...(byName.get(one.name) ?? []), one]);
  const containers = new Set(all.map(({ container }) => container));
  return ({ name, container }) =>
    (byName.get(name) ?? []).filter(
      (other) =>
        other.container === container ||
        (container && other.container && !containers.has(container) && !byName.has(container)),
    );
}

function editAt(edits: Edit[], oldLine: number): Edit | undefined {
  const edit = edits[firstIndex(edits, ({ to }) => to >= oldLine)];
  return edit && edit.from < oldLine ? edit : undefined;
}

function mentions(oldCode: readonly string[], { from, to }: Edit, name: string): boolean {
  return oldCode.slice(from, to).some((line) => columnsOf(name, line).length > 0);
}

/** Whether a line of masked code is part of an import, which names a declaration without depending on its form. */
export function isImport(code: readonly string[], line: number): boolean {
  const isOnlyNames = (text = ""): boolean => /^[\w$ ,]*$/.test(text.trim());
  let at = line - 1;
  while (at > 0 && line - at < 200 && isOnlyNames(code[at]) && !/^\s*(import|from) /.test(code[at] ?? "")) at--;
  const text = (code[at] ?? "").trim();
  const opens = /^(import|from|use|pub use|export( type)? \{)/.test(text) && !/^(import|from|use)[\w(.]/.test(text);
  return opens && (at === line - 1 || /[{(,]$/.test(text));
}
