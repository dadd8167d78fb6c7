// Gives the rows on screen, and some way past it, their changed words and their syntax colours.

import { hiddenIn, revealed } from "../../../base/hidden-text.ts";
import { type FileDiff, linesOn } from "../../../review/changes/file-diff.ts";
import { wordsInRow } from "../../../review/changes/row-words.ts";
import type { AnalysedDiff, AnalysedFile } from "../../../session/reading/analysed-diff.ts";
import type { Runs } from "../../rpc/frames.ts";
import type { Shim } from "../../rpc/shim.ts";
import { wordRuns } from "../../ui/colours/changed-lines.ts";
import { readSyntax, syntaxOf } from "../../ui/colours/syntax.ts";
import { textIdOf } from "./block.ts";
import { namesOn } from "./enclosing.ts";
import type { PageRow } from "./page.ts";
import { type CodeRow, isCode, lineOf } from "./rows.ts";

const MAX_COLOURED_STAND_INS = 50;

function wordsOf(reading: AnalysedDiff | undefined, { diff }: AnalysedFile, row: CodeRow): Runs {
  if (row.kind === "context") return [];
  const words = wordsInRow(diff, row, (path) => reading?.file(path)?.diff);
  return wordRuns({ kind: row.kind, text: row.text, words }).flat();
}

/** Stand-ins shift the columns of all other colours, so on their line they alone stand out. */
function standInRuns(text: string): Runs | undefined {
  if (revealed(text) === text) return undefined;
  const columnOf = (end: number): number => Buffer.byteLength(revealed(text, 0, end));
  const standIns = hiddenIn(text).slice(0, MAX_COLOURED_STAND_INS);
  return standIns.flatMap(({ from, to }) => [columnOf(from), columnOf(to), "FudeWarning"]);
}

export class Colours {
  /** By file, then by side and line: whether the shim has the syntax colours too, or only the words. */
  private readonly sent = new Map<string, { parts: object; lines: Map<string, boolean> }>();
  private readonly named = new Map<string, FileDiff>();

  constructor(
    private readonly shim: Shim,
    private readonly review: string,
  ) {}

  /** Sends what is known of these rows, and works out some more. Resolves to whether any are left. */
  async advance(reading: AnalysedDiff | undefined, pageRows: PageRow[]): Promise<boolean> {
    const code = pageRows.flatMap(({ block, row }) => {
      if (!isCode(row)) return [];
      const { side } = lineOf(row);
      return { file: block.reading, row, key: `${side}${row.line}`, lines: linesOn(block.reading.diff, side) };
    });
    const files = new Map<AnalysedFile, Record<string, Runs>>();
    for (const { file, row, key, lines } of code) {
      const sent = this.sentOf(file);
      const syntax = syntaxOf(lines, row.line);
      if (sent.get(key) === (syntax !== undefined)) continue;
      sent.set(key, syntax !== undefined);
      const runs = standInRuns(row.text) ?? [...(syntax ?? []), ...wordsOf(reading, file, row)];
      files.set(file, Object.assign(files.get(file) ?? {}, { [key]: runs }));
    }
    const changed = [...files].map(([file, lines]) => ({ path: file.diff.file.path, text: textIdOf(file), lines }));
    if (changed.length > 0) this.shim.tell("changes.colour", { review: this.review, files: changed });

    const next = code.find(({ lines, row }) => !syntaxOf(lines, row.line));
    const hasNamed = this.sendNames(code.flatMap(({ file, lines, row }) => (syntaxOf(lines, row.line) ? file : [])));
    if (!next) return hasNamed;
    const wanted = code.filter(({ lines }) => lines === next.lines).map(({ row }) => row.line);
    await readSyntax(this.shim, next.file.diff.file.path, next.lines, wanted);
    return true;
  }

  /** The names for the bar follow a file's first colours, a file at a time. Returns whether there were any to send. */
  private sendNames(files: AnalysedFile[]): boolean {
    const file = files.find(({ diff }) => this.named.get(diff.file.path) !== diff);
    if (!file) return false;
    const { diff } = file;
    this.named.set(diff.file.path, diff);
    const names = { LEFT: namesOn(diff, "LEFT"), RIGHT: namesOn(diff, "RIGHT") };
    const sent = { path: diff.file.path, text: textIdOf(file), lines: {}, names };
    this.shim.tell("changes.colour", { review: this.review, files: [sent] });
    return true;
  }

  /** For when the shim has lost them. */
  forget(): void {
    this.named.clear();
    this.sent.clear();
  }

  private sentOf({ diff, parts }: AnalysedFile): Map<string, boolean> {
    const known = this.sent.get(diff.file.path);
    const entry = known?.parts === parts ? known : { parts, lines: new Map<string, boolean>() };
    this.sent.set(diff.file.path, entry);
    return entry.lines;
  }
}
