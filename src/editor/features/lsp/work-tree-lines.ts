import { plainLine } from "../../../base/plain-text.ts";
import { readInWorkTree } from "../../../git/work-tree.ts";
import { lineRange } from "../../../review/lines/anchor.ts";
import { decodeFile, withoutCarriageReturns } from "../../../review/lines/file-text.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { nameFor } from "../../core/documents.ts";
import type { QuickfixItem } from "../../rpc/frames.ts";
import type { Shim } from "../../rpc/shim.ts";

/** The files as the user has them, saved or not, and the way between their lines and those of the PR's head. */
export class WorkTreeLines {
  private readonly texts = new Map<string, string[]>();

  constructor(
    private readonly review: ActiveReview,
    private readonly head: string,
  ) {}

  /** Knows the buffers that have unsaved edits. */
  static async withBuffers(shim: Shim, review: ActiveReview, head: string): Promise<WorkTreeLines> {
    const texts = new WorkTreeLines(review, head);
    for (const { name, lines } of (await shim.call("edits.buffers")) ?? []) {
      const path = lines && texts.pathOf(name);
      if (path) texts.set(path, withoutCarriageReturns(lines));
    }
    return texts;
  }

  /** The PR's name for a file on disk. */
  pathOf(name: string): string | undefined {
    return this.review.names.byName(name)?.path;
  }

  /** For a file that is in a buffer. */
  set(path: string, lines: string[]): void {
    this.texts.set(path, lines);
  }

  of(path: string): string[] {
    const { repository, names } = this.review;
    const lines = this.texts.get(path) ?? decodeFile(readInWorkTree(repository.root, names.onDisk(path))).lines ?? [];
    this.texts.set(path, lines);
    return lines;
  }

  /** Undefined for a line that the head lacks, such as one of the user's own or of an ignored file. `isExact` refuses an edited one too. */
  async atHead(path: string, line: number, { isExact = false } = {}): Promise<number | undefined> {
    const lines = await this.headLines(path);
    const placed = lines && mapLines(this.of(path), lines).place(lineRange(line));
    return placed && (isExact ? placed.fit === "exact" : placed.fit !== "gone") ? placed.range.end : undefined;
  }

  /** `text` is the head's. Where the work tree has another commit or lacks the file, so is `line`. */
  async inWorkTree(path: string, line: number): Promise<{ line: number; text: string }> {
    const lines = (await this.headLines(path)) ?? [];
    const own = this.review.isOnDisk ? this.of(path) : [];
    const text = lines[line - 1] ?? "";
    return { line: own.length > 0 ? mapLines(lines, own).place(lineRange(line)).range.end : line, text };
  }

  /** A line of the head as a quickfix entry, with its code as the text. `indexIn` finds the column in that code. */
  async entryAt(place: { path: string; line: number }, indexIn: (code: string) => number): Promise<QuickfixItem> {
    const { review } = this;
    const { line, text } = await this.inWorkTree(place.path, place.line);
    return {
      filename: nameFor(review, await review.compared(), place.path),
      module: plainLine(review.shownPaths.get(place.path) ?? place.path),
      lnum: line,
      col: Buffer.byteLength(text.slice(0, indexIn(text))) + 1,
      text: plainLine(text.trim().slice(0, 200)),
    };
  }

  private headLines(path: string): Promise<string[] | undefined> {
    return this.review.session.source.contents.numberedLines(this.review.form, { commit: this.head, path });
  }
}
