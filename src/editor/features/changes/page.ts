import { firstIndex } from "../../../review/lines/line-diff.ts";
import type { Thread } from "../../../review/model/pull-request.ts";
import type { FileWindow } from "../../rpc/context.ts";
import type { Splice } from "../../rpc/frames.ts";
import { splicesBetween } from "../../ui/text/splices.ts";
import type { Block } from "./block.ts";
import type { ViewRow } from "./rows.ts";
import { NO_TOP, type Top } from "./top/top.ts";

/** A row of the view, and the file that it is in. */
export interface PageRow {
  block: Block;
  /** Among the block's rows. */
  index: number;
  row: ViewRow;
}

/** All that one version of the changes view holds. Rows count from 1. */
export class Page {
  private readonly starts: number[] = [];
  private readonly indexes = new Map<string, number>();
  private leftPage?: Page;
  readonly length: number = 0;

  constructor(
    readonly blocks: readonly Block[] = [],
    readonly top: Top = NO_TOP,
    /** The head of the whole change that it was made from. */
    public head?: string,
  ) {
    this.length = top.rows.length;
    for (const [index, { path, rows }] of blocks.entries()) {
      this.starts.push(this.length + 1);
      this.indexes.set(path, index);
      this.length += rows.length;
    }
  }

  /** What the left window shows of it, side by side. */
  get left(): Page {
    this.leftPage ??= new Page(
      this.blocks.map((block) => block.left ?? block),
      this.top.left,
    );
    this.leftPage.head = this.head;
    return this.leftPage;
  }

  block(path: string): Block | undefined {
    return this.blocks[this.indexes.get(path) ?? -1];
  }

  /** The row at which a file starts. */
  startOf(path: string): number {
    return this.starts[this.indexes.get(path) ?? -1] ?? 1;
  }

  /** Undefined for a row of the top. */
  at(row: number): PageRow | undefined {
    const which = firstIndex(this.starts, (start) => start > row) - 1;
    const block = this.blocks[which];
    const index = row - (this.starts[which] ?? 0);
    const found = block?.rows[index];
    return block && found && { block, index, row: found };
  }

  between(first: number, last: number): PageRow[] {
    const from = Math.max(1, first);
    const length = Math.max(0, Math.min(last, this.length) - from + 1);
    return Array.from({ length }, (_, offset) => this.at(from + offset) ?? []).flat();
  }

  /** Those in the top, and those whose box is above the window's last row. */
  threadsOnScreen({ changes }: FileWindow): (Thread | undefined)[] {
    const { top = 1, bottom = 0 } = changes ?? {};
    const inTop = this.top.rows.slice(top - 1, bottom).map(({ item }) => item?.thread);
    const boxes = this.between(top, bottom - 1).flatMap(({ block, index }) => block.under.get(index) ?? []);
    return [...inTop, ...boxes.map(({ thread }) => thread)];
  }

  /** Whether the files that both pages have are in the same order. */
  keepsOrderOf(old: Page): boolean {
    const indexes = this.blocks.flatMap(({ path }) => old.indexes.get(path) ?? []);
    return indexes.every((index, at) => index > (indexes[at - 1] ?? -1));
  }

  /** The edits to the buffer that turn an earlier page into this one. Without `old`, they replace all that it holds. */
  splicesFrom(old?: Page): Splice<string>[] {
    const sectionsOf = ({ top, blocks }: Page) => [top, ...blocks].map(({ section }) => section);
    return splicesBetween(old && sectionsOf(old), sectionsOf(this));
  }
}
