// The functions and types round a line. Unlike an outline, this looks inside bodies too.
import type { LineRange } from "../lines/anchor.ts";
import { familyOf, isCode, maskedCode } from "./languages.ts";
import { blockAt, indentOf, outline } from "./outline.ts";

export interface NamedBlock extends LineRange {
  name: string;
  /** Its first line with the comments and decorators above it. */
  lead: number;
}

/** Past these, finding the blocks would hold up the editor. */
const MAX_LINES = 20_000;
const MAX_CHARACTERS = 1_000_000;
const LONGEST_LINE = 400;
const NAME = String.raw`([\p{L}_$][\p{L}\p{N}_$.:]*)`;
const INNER_FUNCTIONS = [
  `^(?:(?:local|async|export) )*(?:function|def|fn|func)[ *]+${NAME}`,
  String.raw`^(?:(?:local|const|let|var) )?${NAME} *(?::?=|:) *(?:async )?(?:function\b|func\(|\(.*=> *\{?$)`,
].map((pattern) => new RegExp(pattern, "u"));
/** A test or a handler: a call with a name in quotes and a body. */
const TITLED_CALL = /^([\w.]+)[( ](?:"([^"]+)"|'([^']+)'|`([^`]+)`)/;
const OPENS_BODY = /(?:\{|\bdo|\bfunction ?\([^()]*\))$/;
const LEAD = /^\s*(?:\/[/*]|\*|--|#[ [!]|@)/;

/** In the order of their first lines, so an inner block follows the one that it is in. */
export function namedBlocks(path: string, lines: readonly string[]): NamedBlock[] {
  if (lines.length > MAX_LINES || lines.reduce((sum, { length }) => sum + length, 0) > MAX_CHARACTERS) return [];
  if (/\.(md|mdx|markdown)$/i.test(path)) return sections(lines);
  const code = isCode(path) ? maskedCode(path, lines) : lines;
  const declared = new Map((isCode(path) ? outline(code, familyOf(path)) : []).map((one) => [one.line, one]));
  const blocks: NamedBlock[] = [];
  let outerEnd = 0;
  for (const [at, line] of code.entries()) {
    if (line.length > LONGEST_LINE || !line.trim()) continue;
    const start = at + 1;
    const text = (lines[at] ?? "").trim();
    const { name: own, container } = declared.get(start) ?? {};
    const [, call, ...titles] = (OPENS_BODY.test(text) && TITLED_CALL.exec(text)) || [];
    const title = titles.find(Boolean);
    const name =
      (own && (container ? `${container}.${own}` : own)) ??
      INNER_FUNCTIONS.map((pattern) => pattern.exec(line.trim())?.[1]).find(Boolean) ??
      (title && `${call} "${title}"`) ??
      // What has no name that we know, such as a key in YAML, goes by its first line.
      (start > outerEnd && indentOf(line) === 0 ? text.replace(/(?<![{([:=])[{([:=]+$/, "").trimEnd() : undefined);
    const { end } = name ? blockAt(code, start) : { end: start };
    if (!name || end === start) continue;
    let lead = start;
    while (LEAD.test(lines[lead - 2] ?? "")) lead--;
    blocks.push({ name, lead, start, end });
    outerEnd = Math.max(outerEnd, end);
  }
  return blocks;
}

function sections(lines: readonly string[]): NamedBlock[] {
  const blocks: NamedBlock[] = [];
  const open: { level: number; block: NamedBlock }[] = [];
  let isFenced = false;
  for (const [at, line] of lines.entries()) {
    if (/^\s*(```|~~~)/.test(line)) isFenced = !isFenced;
    const [, marks, name] = (!isFenced && /^(#{1,6}) +(.+)/.exec(line)) || [];
    if (!marks || !name) continue;
    for (let last = open.at(-1); last && last.level >= marks.length; last = open.at(-1)) {
      last.block.end = at;
      open.pop();
    }
    const block = { name, lead: at + 1, start: at + 1, end: lines.length };
    blocks.push(block);
    open.push({ level: marks.length, block });
  }
  return blocks;
}

/** Innermost first. */
export function blocksAround(blocks: readonly NamedBlock[], line: number): NamedBlock[] {
  return blocks.filter(({ lead, end }) => lead <= line && line <= end).reverse();
}
