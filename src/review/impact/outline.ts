// Finds declarations by their look and their indentation. The base of a PR is in no language server, and many files
// have none at all.
import type { LineRange } from "../lines/anchor.ts";

/** A `shape` is a type whose members are all part of it, such as a struct, an interface or an enum. */
export type DeclarationKind = "function" | "class" | "shape" | "field" | "variable";

export interface Declaration {
  name: string;
  kind: DeclarationKind;
  /** Where its name is, from 1. */
  line: number;
  /** The type that it is a member of. */
  container?: string;
}

const LONGEST_LINE = 400;
const WORD = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const words = (text: string): Set<string> => new Set(text.split(/\s+/));
const MODIFIERS =
  words(`abstract annotation async case data declare default export extern final get inline internal local
  mut open override partial private protected pub public readonly sealed set static suspend unsafe virtual`);
const STATEMENTS =
  words(`assert await catch do elif else elseif end for foreach from if import include match namespace new
  package pass raise require return switch throw try unless until use using when while with yield`);
const KEYWORDS: Record<string, DeclarationKind | undefined> = Object.fromEntries([
  ...[..."function def defp defmacro fn func fun sub proc".split(" ")].map((word) => [word, "function"]),
  ...[..."class module defmodule object impl extension".split(" ")].map((word) => [word, "class"]),
  ...[..."interface struct enum trait type protocol union record typealias".split(" ")].map((word) => [word, "shape"]),
  ...[..."const let var val".split(" ")].map((word) => [word, "variable"]),
]);
const keywordKind = (word: string): DeclarationKind | undefined =>
  Object.hasOwn(KEYWORDS, word) ? KEYWORDS[word] : undefined;

export const indentOf = (line: string): number => line.length - line.trimStart().length;

/** A declaration's line, the lines that are indented under it, and those that close it. */
export function blockAt(code: readonly string[], start: number): LineRange {
  const indent = indentOf(code[start - 1] ?? "");
  let end = start;
  for (let at = start; at < code.length; at++) {
    const text = code[at] ?? "";
    const own = indentOf(text);
    if (own === text.length) continue;
    if (own < indent || (own === indent && !/^(?:[{})\]>]|(?:end|where)\b)/.test(text.slice(own)))) break;
    end = at + 1;
  }
  return { start, end };
}

function countOf(char: string, text: string): number {
  let count = 0;
  for (let at = text.indexOf(char); at >= 0; at = text.indexOf(char, at + 1)) count++;
  return count;
}

function wordAt(text: string, at: number): string {
  WORD.lastIndex = at;
  return WORD.exec(text)?.[0] ?? "";
}

export function lastWordIn(text: string): string {
  return text.split(/[^\p{L}\p{N}_$]+/u).findLast((word) => wordAt(word, 0)) ?? "";
}

/** Where a name stands as a whole word, in UTF-16 units. */
export function columnsOf(name: string, line: string): number[] {
  const isPart = (char: string): boolean => /[\p{L}\p{N}_]/u.test(char);
  const columns: number[] = [];
  for (let at = name ? line.indexOf(name) : -1; at >= 0; at = line.indexOf(name, at + name.length))
    if (!isPart(line.charAt(at - 1)) && !isPart(line.charAt(at + name.length))) columns.push(at);
  return columns;
}

type Found = Omit<Declaration, "line"> & { /** It only reopens a type, as `impl` does. */ isReopening?: boolean };

/** `inside` is the kind of type that the line is in, if any. */
function declaredOn(line: string, inside: DeclarationKind | undefined, family: string): Found | undefined {
  let text = line.trim().replace(/^pub\([^()]*\)/, "pub");
  for (let word = wordAt(text, 0); ; word = wordAt(text, 0)) {
    const rest = text.slice(word.length).trimStart();
    const isQualifier =
      MODIFIERS.has(word) ||
      (keywordKind(word) && word !== "type" && ["class", "struct", "enum", "fn"].includes(wordAt(rest, 0)));
    if (!isQualifier || text[word.length] !== " " || !(wordAt(rest, 0) || rest.startsWith("#"))) break;
    text = rest;
  }
  const first = wordAt(text, 0);
  const kind = /^[ *<]/.test(text.slice(first.length)) ? keywordKind(first) : undefined;
  const isCPrefix = family === "c" && (kind === "variable" || (kind === "shape" && /[(;*]/.test(text)));
  if (kind && !isCPrefix) return afterKeyword(first, kind, text.slice(first.length).trimStart(), inside);
  if (text.startsWith("#define ")) return { name: wordAt(text, "#define ".length), kind: "function" };
  if (
    (STATEMENTS.has(first) && !(inside && /^[(:?]/.test(text.slice(first.length)))) ||
    !(first || (inside && text[0] === "#"))
  )
    return undefined;

  const end = text.search(/[(={;,]|(?<!:):(?!:)|$/);
  const [before, next] = [text.slice(0, end).trim(), text.charAt(end)];
  // Type parameters may stand between a name and its bracket.
  const lead = next === "(" && before.endsWith(">") ? before.slice(0, before.lastIndexOf("<")) : before;
  const name = family === "go" && inside ? first : lastWordIn(lead);
  const hasType = /\s/.test(lead);
  if (inside) return { name, kind: next === "(" && (family !== "go" || !hasType) ? "function" : "field" };
  if (next === "(")
    return (hasType && !/[.?|]/.test(lead)) || (family === "sh" && text.includes("()"))
      ? { name, kind: "function" }
      : undefined;
  const isAssigned =
    (next === "=" && !/[-+*/|&[]$/.test(before.replace("]", "["))) ||
    (next === ":" && family === "py" && text.includes("="));
  return isAssigned ? { name, kind: "variable" } : undefined;
}

function afterKeyword(
  keyword: string,
  kind: DeclarationKind,
  rest: string,
  inside?: DeclarationKind,
): Found | undefined {
  // A Go method names its type first.
  const receiver = keyword === "func" && rest.startsWith("(") ? rest.slice(0, rest.indexOf(")") + 1) : "";
  const generics = rest.startsWith("<") ? rest.slice(0, rest.indexOf(">") + 1) : "";
  const text = rest.slice(receiver.length + generics.length).replace(/^[\s*]+/, "");
  if (!wordAt(text, 0)) return undefined;
  if (keyword === "impl" || keyword === "extension")
    return { name: wordAt(text.split(" for ").at(-1) ?? "", 0), kind, isReopening: true };
  const name = kind === "function" ? lastWordIn(/^[\p{L}\p{N}_$.:]+/u.exec(text)?.[0] ?? "") : wordAt(text, 0);
  return {
    name,
    kind: kind === "variable" && inside ? "field" : kind,
    container: (receiver && lastWordIn(receiver.split("[")[0] ?? "")) || undefined,
  };
}

/** The declarations that other files can use: those at the top and in types, and none inside a function. */
export function outline(code: readonly string[], family: string): Declaration[] {
  const declarations: Declaration[] = [];
  /** The blocks around a line. One with no `type` is a body, unless it is a namespace. */
  const open: { indent: number; type?: Found; isNamespace?: boolean }[] = [];
  let brackets = 0;
  for (const [at, line] of code.entries()) {
    const text = line.trim();
    const indent = indentOf(line);
    // The parameters of a declaration are not its members.
    const isContinued = brackets > 0 && indent > (open.at(-1)?.indent ?? -1);
    brackets = Math.max(0, (isContinued ? brackets : 0) + countOf("(", line) - countOf(")", line));
    const isLabel = /^(public|private|protected):$/.test(text);
    if (isContinued || isLabel || !text || line.length > LONGEST_LINE || /^[{}()\]"@]|^#(if|else|endif|\[)/.test(text))
      continue;
    while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
    const around = open.at(-1);
    if (around && !around.type && !around.isNamespace) continue;
    const found = declaredOn(line, around?.type?.kind, family);
    if (found?.name && !found.isReopening) {
      const container = found.container ?? around?.type?.name;
      const declaration: Declaration = { name: found.name, kind: found.kind, line: at + 1 };
      if (container) declaration.container = container;
      declarations.push(declaration);
    }
    const isType = found?.kind === "class" || found?.kind === "shape";
    const isNamespace = /^(?:export |declare |pub )?(?:namespace|mod) /.test(text) || /^(?:const|var) \($/.test(text);
    open.push({ indent, type: isType ? found : undefined, isNamespace });
  }
  return declarations;
}
