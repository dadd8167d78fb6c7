// A long change arrives over many frames, those files first that are nearest to the cursor.

import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { Block } from "./block.ts";
import type { BlockBuilder } from "./blocks.ts";
import { Page } from "./page.ts";
import type { Top } from "./top/top.ts";

/** One frame changes about this many rows, so that neither Neovim nor the host stalls. */
export const ROWS_A_FRAME = 1200;
/** And only this many while the user waits for the first screen, or a key for the order. */
const EARLY_ROWS = 200;
/** A frame takes about this long to lay out, once it has a screenful. */
const LAYOUT_MS = 8;
/** The rows that a file has besides its changed lines, roughly. */
const ROWS_A_FILE = 10;
/** How many rows round the cursor count as near. */
const NEAR_ROWS = 160;

/** The files by their distance from one of them. */
export function outwardFrom(files: readonly ChangedFile[], path: string | undefined): ChangedFile[] {
  const centre = Math.max(
    0,
    files.findIndex((file) => file.path === path),
  );
  const outward = files.slice(centre, centre + 1);
  for (let away = 1; outward.length < files.length; away++)
    for (const file of [files[centre + away], files[centre - away]]) if (file) outward.push(file);
  return outward;
}

/** The first files that together have about this many rows, and at least `least` of them. */
export function firstRows(files: readonly ChangedFile[], rows: number, least = 1): ChangedFile[] {
  let count = 0;
  let sum = 0;
  for (const { additions, deletions } of files) {
    if (sum >= rows && count >= least) break;
    count = count + 1;
    sum = sum + ROWS_A_FILE + additions + deletions;
  }
  return files.slice(0, count);
}

/** A change that comes in one frame. The first frame is held to less, as the user is waiting for it. */
export function isSmall(files: readonly ChangedFile[], isFirst: boolean): boolean {
  const lines = files.reduce((sum, { additions, deletions }) => sum + ROWS_A_FILE + additions + deletions, 0);
  return lines <= (isFirst ? EARLY_ROWS : ROWS_A_FRAME / 2);
}

/** Until the noise and the order are known, the files far from the cursor wait, so that they are laid out only once. */
export function filesToShow(isKnown: boolean, outward: ChangedFile[]): ChangedFile[] {
  return isKnown ? outward : firstRows(outward, EARLY_ROWS, 3);
}

interface Wanted {
  /** In the order of the page. */
  files: readonly ChangedFile[];
  /** Those to bring up to date, nearest first. The others stay as they are. */
  outward: readonly ChangedFile[];
  /** The frame has at least this many, however long they take. */
  leastRows: number;
  build: BlockBuilder;
  top: Top;
  /** The head that the files are of. The page is of it once all are up to date. */
  head: string;
}

export function nextPage(
  old: Page,
  { files, outward, leastRows, build, top, head }: Wanted,
): { page: Page; isWhole: boolean } {
  const changed = new Map<string, Block>();
  let rows = 0;
  let seenRows = 0;
  let isWhole = true;
  let deadline: number | undefined;
  for (const [index, file] of outward.entries()) {
    const hasTime = old.length > 0 && rows < ROWS_A_FRAME && performance.now() < (deadline ?? Infinity);
    const block: Block | undefined =
      rows < leastRows || hasTime
        ? build(file, index < 3 || seenRows < (old.length > 0 ? NEAR_ROWS : NEAR_ROWS / 4))
        : undefined;
    isWhole = block !== undefined;
    if (!block) break;
    seenRows += Math.min(block.rows.length, NEAR_ROWS / 4);
    if (block === old.block(file.path)) continue;
    deadline ??= performance.now() + LAYOUT_MS;
    rows += block.rows.length;
    changed.set(file.path, block);
  }
  return {
    page: new Page(
      files.flatMap(({ path }) => changed.get(path) ?? old.block(path) ?? []),
      top,
      isWhole && outward.length === files.length ? head : (old.head ?? head),
    ),
    isWhole,
  };
}
