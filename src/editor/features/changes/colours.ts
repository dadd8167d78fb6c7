// Gives the rows on screen, and some way past it, their changed words and their syntax colours.
import { linesOn } from "../../../review/changes/file-diff.ts";
import { wordsInRow } from "../../../review/changes/row-words.ts";
import type { FileReading, Reading } from "../../../session/reading/analysed-diff.ts";
import type { Shim } from "../../rpc/shim.ts";
import { type Runs, runsOver } from "../../ui/colours/runs.ts";
import { readSyntax, syntaxOf } from "../../ui/colours/syntax.ts";
import { textIdOf } from "./block.ts";
import type { Spot } from "./page.ts";
import { type CodeRow, isCode, lineOf } from "./rows.ts";

function wordRuns(reading: Reading | undefined, { diff }: FileReading, row: CodeRow): Runs {
  if (row.kind === "context") return [];
  const words = wordsInRow(diff, row, (path) => reading?.file(path)?.diff);
  return runsOver(row.text, words, row.kind === "deleted" ? "FudeRemovedWord" : "FudeChangedWord");
}

export class Colours {
  /** By file, then by side and line: whether the shim has the syntax colours too, or only the words. */
  private readonly sent = new Map<string, { parts: object; lines: Map<string, boolean> }>();

  constructor(
    private readonly shim: Shim,
    private readonly review: string,
  ) {}

  /** Sends what is known of these rows, and works out some more. Resolves to whether any are left. */
  async advance(reading: Reading | undefined, spots: Spot[]): Promise<boolean> {
    const code = spots.flatMap(({ block, row }) => {
      if (!isCode(row)) return [];
      const { side } = lineOf(row);
      return { file: block.reading, row, key: `${side}${row.line}`, lines: linesOn(block.reading.diff, side) };
    });
    const files = new Map<FileReading, Record<string, Runs>>();
    for (const { file, row, key, lines } of code) {
      const [sent, syntax] = [this.sentOf(file), syntaxOf(lines, row.line)];
      if (sent.get(key) === (syntax !== undefined)) continue;
      sent.set(key, syntax !== undefined);
      const runs = [...(syntax ?? []), ...wordRuns(reading, file, row)];
      files.set(file, Object.assign(files.get(file) ?? {}, { [key]: runs }));
    }
    const changed = [...files].map(([file, lines]) => ({ path: file.diff.file.path, text: textIdOf(file), lines }));
    if (changed.length > 0) this.shim.tell("changes.colour", { review: this.review, files: changed });

    const next = code.find(({ lines, row }) => !syntaxOf(lines, row.line));
    if (!next) return false;
    const wanted = code.filter(({ lines }) => lines === next.lines).map(({ row }) => row.line);
    await readSyntax(this.shim, next.file.diff.file.path, next.lines, wanted);
    return true;
  }

  /** For when the shim has lost them. */
  forget(): void {
    this.sent.clear();
  }

  private sentOf({ diff, parts }: FileReading): Map<string, boolean> {
    const known = this.sent.get(diff.file.path);
    const entry = known?.parts === parts ? known : { parts, lines: new Map<string, boolean>() };
    this.sent.set(diff.file.path, entry);
    return entry.lines;
  }
}
