import { readInWorkTree } from "../../../git/work-tree.ts";
import { lineRange } from "../../../review/lines/anchor.ts";
import { decodeFile } from "../../../review/lines/file-text.ts";
import { mapLines } from "../../../review/lines/line-map.ts";
import type { ActiveReview } from "../../core/active-review.ts";

/** The files as the user has them, saved or not, and the way between their lines and those of the PR's head. */
export class WorkTreeLines {
  private readonly texts = new Map<string, string[]>();

  constructor(
    private readonly review: ActiveReview,
    private readonly head: string,
  ) {}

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

  /** Undefined for a line that the head lacks, such as one of the user's own or of an ignored file. */
  async atHead(path: string, line: number): Promise<number | undefined> {
    const lines = await this.headLines(path);
    const placed = lines && mapLines(this.of(path), lines).place(lineRange(line));
    return placed && placed.fit !== "gone" ? placed.range.end : undefined;
  }

  /** `text` is the head's. Where the work tree has another commit or lacks the file, so is `line`. */
  async inWorkTree(path: string, line: number): Promise<{ line: number; text: string }> {
    const lines = (await this.headLines(path)) ?? [];
    const own = this.review.isOnDisk ? this.of(path) : [];
    const text = lines[line - 1] ?? "";
    return { line: own.length > 0 ? mapLines(lines, own).place(lineRange(line)).range.end : line, text };
  }

  private headLines(path: string): Promise<string[] | undefined> {
    return this.review.session.source.contents.numberedLines(this.review.form, { commit: this.head, path });
  }
}
