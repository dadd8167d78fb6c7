// Cuts a file into its statements, each with those that it holds.
import type { Steps } from "../../../base/steps.ts";
import { scanLine } from "./scanner.ts";
import { indentOf, type Source } from "./source.ts";

/** A statement, a declaration or a comment that stands on lines of its own. */
export interface Statement {
  /** Its own first line, and the line after its last. */
  line: number;
  to: number;
  /** The first line of the decorators, modifiers and comments that belong to it. */
  from: number;
  /** Its first line without comments or indentation. Each string is `""`. */
  head: string;
  /** What it depends on that is not its parent: the `#if` lines that are open, and the last `private` or `public:`. */
  section: string;
  parent?: Statement;
  children: Statement[];
}

export interface Nesting {
  /** Global patterns for what opens and closes a block. In a language without them, indentation tells. */
  brackets?: { open: RegExp; close: RegExp };
  /** Matches a statement that only says something about the next. */
  lead?: RegExp;
  /** Matches a statement that says something about all that follow it in its block. */
  label?: RegExp;
}

interface Open {
  statement: Statement;
  depth: number;
  indent: number;
}

const GOES_ON = /^(?:[)\]{}]|end\b|where\b)/;
/** Between these, a statement ends however the next is indented. */
const ENDS = /(?:[;)\]}]|\bend)$/;
const STARTS = /^(?!(?:end|extends|implements|noexcept|throws|where)\b)(?:[\w@#]|$)/;
const PLAIN_LINE = /^(?:[^"'`/#%[?-]|-(?!-)|\[(?![[=])|\?(?!>)|"[^"\\{]*")*$/;
const MAX_INDENT = 1 << 20;
const LINES_A_STEP = 256;

/** A line without its comments, and with `""` for each string. */
export function codeOn(source: Source, line: number): string {
  const text = source.text(line);
  const frame = source.frameAt(line);
  // Most lines have no more than plain strings, and need no scan.
  const isPlain = frame.region.kind === "code" && source.frameAt(line + 1) === frame && PLAIN_LINE.test(text);
  if (isPlain) return (text.includes('"') ? text.replace(/"[^"]*"/g, '""') : text).trim();
  let code = "";
  scanLine(text, frame, (from, to, { region }, role) => {
    if (region.kind === "code") code += text.slice(from, to);
    else if (region.kind === "string" && role === "open") code += '""';
  });
  return code.trim();
}

/** The whole file as one statement. Undefined if its brackets do not balance. */
export function* readStatements(source: Source, nesting: Nesting): Steps<Statement | undefined> {
  const { brackets, label } = nesting;
  const file: Statement = { from: 0, line: 0, to: source.lines.length, head: "", section: "", children: [] };
  const open: Open[] = [];
  const labels = new Map<Statement, string>();
  const conditions: string[] = [];
  let depth = 0;
  let lastCode = "";
  /** The line after the last with text. */
  let end = 0;
  for (let line = 0; line < source.lines.length; line++) {
    if (line % LINES_A_STEP === LINES_A_STEP - 1) yield;
    const indent = source.text(line).length - source.length(line);
    if (indent === source.text(line).length) continue;
    const { region, parent: outer } = source.frameAt(line);
    const head = codeOn(source, line);
    const isInside = region.kind !== "code" || (!brackets && outer !== undefined);
    const isCondition = !isInside && followConditions(conditions, source, line);
    // Where indentation tells, a comment at the margin does not end the block that it stands in.
    const isLoose = !brackets && !head && open.length > 0 && indentBelow(source, line) > indent;
    if (!isInside && !isLoose) {
      const goesOn = GOES_ON.test(head);
      let top = open[open.length - 1];
      for (; top && depth <= top.depth; top = open[open.length - 1]) {
        const isFurther = depth === top.depth && indent >= top.indent + Number(!goesOn);
        if (isFurther && !(brackets && ENDS.test(lastCode) && STARTS.test(head))) break;
        top.statement.to = end;
        open.pop();
      }
      const parent = top?.statement ?? file;
      if (label?.test(head)) labels.set(parent, head);
      else if (!goesOn && !isCondition && (!brackets || !top || depth > top.depth)) {
        const above = parent.children[parent.children.length - 1];
        const isLed = above && (above.head ? isLead(source, above, nesting) : above.to === line);
        const section = (conditions.length > 0 ? conditions.join("") : "") + (labels.get(parent) ?? "");
        const from = above && isLed ? above.from : line;
        const statement = { from, line, to: line + 1, head, section, parent, children: [] };
        if (isLed) parent.children.pop();
        parent.children.push(statement);
        // Nothing goes on from a comment, but its further lines are found through `open`.
        open.push({ statement, depth, indent: head ? indent : MAX_INDENT });
      }
    }
    end = line + 1;
    if (brackets && head) depth += countOf(brackets.open, head) - countOf(brackets.close, head);
    lastCode = head || lastCode;
    if (depth < 0) return undefined;
  }
  for (const { statement } of open) statement.to = end;
  return depth === 0 ? file : undefined;
}

function countOf(pattern: RegExp, text: string): number {
  let count = 0;
  while (pattern.test(text)) count++;
  return count;
}

/** What has a body or a semicolon of its own only starts like a lead, as `@Test void f() {` does. */
function isLead(source: Source, { head, to }: Statement, { lead, brackets }: Nesting): boolean {
  return (lead?.test(head) ?? false) && (!brackets || !/[;}]$/.test(codeOn(source, to - 1)));
}

function indentBelow(source: Source, line: number): number {
  let below = line + 1;
  while (below < line + 100 && /^\s*(?:#|$)/.test(source.lines[below] ?? "x")) below++;
  return indentOf(source.text(below)).length;
}

/** Keeps the list of open `#if` lines. Says whether this line is one of their kind. */
function followConditions(conditions: string[], source: Source, line: number): boolean {
  if (!source.language.hasPreprocessor) return false;
  const text = source.text(line).trim();
  const word = /^#\s*(if|ifn?def|el(?:se|if\w*)|endif)\b/.exec(text)?.[1];
  if (!word) return false;
  const isGuard = word === "ifndef" && source.text(line + 1).trim() === text.replace("ifndef", "define");
  if (word === "endif") conditions.pop();
  else if (word.startsWith("el")) conditions.push(`${conditions.pop()} ${text}`);
  else conditions.push(isGuard ? "" : text);
  return true;
}
