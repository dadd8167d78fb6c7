import { diffLines, firstIndex } from "../../../review/lines/line-diff.ts";
import type { Block } from "./block.ts";
import type { ViewRow } from "./rows.ts";

/** A row of the view, and the file that it is in. */
export interface Spot {
  block: Block;
  /** Among the block's rows. */
  index: number;
  row: ViewRow;
}

export interface Splice {
  from: number;
  to: number;
  lines: string[];
}

/** All that one version of the changes view holds. Rows count from 1. */
export class Page {
  private readonly starts: number[] = [];
  private readonly indexes = new Map<string, number>();
  readonly length: number = 0;

  constructor(readonly blocks: readonly Block[] = []) {
    for (const [index, { path, rows }] of blocks.entries()) {
      this.starts.push(this.length + 1);
      this.indexes.set(path, index);
      this.length += rows.length;
    }
  }

  block(path: string): Block | undefined {
    return this.blocks[this.indexes.get(path) ?? -1];
  }

  /** The row at which a file starts. */
  startOf(path: string): number {
    return this.starts[this.indexes.get(path) ?? -1] ?? 1;
  }

  at(row: number): Spot | undefined {
    const which = firstIndex(this.starts, (start) => start > row) - 1;
    const [block, index] = [this.blocks[which], row - (this.starts[which] ?? 0)];
    const found = block?.rows[index];
    return block && found && { block, index, row: found };
  }

  between(first: number, last: number): Spot[] {
    const from = Math.max(1, first);
    const length = Math.max(0, Math.min(last, this.length) - from + 1);
    return Array.from({ length }, (_, offset) => this.at(from + offset) ?? []).flat();
  }

  /** The edits to the buffer that turn an earlier page into this one, last first. */
  splicesFrom(old: Page): Splice[] {
    if (old.length === 0 || this.length === 0)
      return old.length === this.length ? [] : [{ from: 0, to: -1, lines: this.blocks.flatMap(({ lines }) => lines) }];
    const paths = ({ blocks }: Page): string[] => blocks.map(({ path }) => path);
    const rowAt = (index: number): number => (old.starts[index] ?? old.length + 1) - 1;
    const splices: Splice[] = [];
    let [at, newAt] = [0, 0];
    const end = {
      from: old.blocks.length,
      to: old.blocks.length,
      newFrom: this.blocks.length,
      newTo: this.blocks.length,
    };
    for (const { from, to, newFrom, newTo } of [...diffLines(paths(old), paths(this)), end]) {
      for (; at < from; at++, newAt++)
        for (const one of splicesWithin(old.blocks[at] as Block, this.blocks[newAt] as Block, rowAt(at)))
          splices.push(one);
      const lines = this.blocks.slice(newFrom, newTo).flatMap((block) => block.lines);
      if (from < to || lines.length > 0) splices.push({ from: rowAt(from), to: rowAt(to), lines });
      [at, newAt] = [to, newTo];
    }
    return splices.reverse();
  }
}

function splicesWithin(old: Block, block: Block, offset: number): Splice[] {
  if (old === block) return [];
  const keysOf = ({ lines, picture }: Block): string[] =>
    lines.map((line, at) => `${picture.kinds[at]}${picture.old[at]} ${picture.new[at]} ${line}`);
  return diffLines(keysOf(old), keysOf(block)).map(({ from, to, newFrom, newTo }) => ({
    from: offset + from,
    to: offset + to,
    lines: block.lines.slice(newFrom, newTo),
  }));
}
