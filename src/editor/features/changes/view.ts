import { setTimeout as sleep } from "node:timers/promises";
import { inTurn } from "../../../base/in-turn.ts";
import { counted } from "../../../base/plain-text.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { AnalysedDiff } from "../../../session/reading/analysed-diff.ts";
import type { ReadTracker } from "../../../session/reading/read-tracker.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Document } from "../../core/document-names.ts";
import type { Host } from "../../core/host.ts";
import type { FileLine, FileWindow } from "../../rpc/context.ts";
import type { ViewKeyFrame } from "../../rpc/frames.ts";
import { filterOf, listedFiles, newOrderState, orderingOf } from "../files/file-order.ts";
import { progressIn } from "../progress/state.ts";
import { trackerOf } from "../progress/tracking.ts";
import type { Block } from "./block.ts";
import { Blocks } from "./blocks.ts";
import { Colours } from "./colours.ts";
import { followRow, keepingOpen, rowOfLine } from "./keep-place.ts";
import { filesToShow, firstRows, isSmall, nextPage, outwardFrom, ROWS_A_FRAME } from "./next-page.ts";
import type { TextArea } from "./other-end.ts";
import { Page, type PageRow } from "./page.ts";
import { documentAt } from "./row-document.ts";
import { TopBuilder } from "./top/top.ts";

/** Rows past the screen that are coloured ahead. */
const COLOURED_AHEAD = 80;
/** How long a frame waits for threads that need older commits. */
const PATIENCE_MS = 5;
const KEPT_PAGES = 8;

export const newViewState = (): { view?: ChangesView } => ({});

/** Undefined until the view has been opened. */
export function openedView(review: ActiveReview): ChangesView | undefined {
  return review.stateFor(newViewState).view;
}

/** A review's changes view: what its buffer holds, and bringing that up to date. */
export class ChangesView {
  readonly blocks: Blocks;
  readonly tracker: ReadTracker;
  readonly top: TopBuilder;
  page = new Page();
  version = 0;
  /** Where the next frame puts the cursor, in place of following its row. */
  landing?: FileLine;
  /** The line of a real file that the user last opened from here. Coming back from it, they find the row that they left. */
  lastOpened?: { path: string; line: number };
  /** The row that we last put the cursor on. */
  placedRow = 1;
  /** Whether the view was entered in the middle, so that the files above the cursor have not been read in order. */
  hasJumped = false;
  private isPartial = false;
  private isSplit = false;
  /** Pages that may still be on screen: a key acts on what the user saw when they pressed it. */
  private readonly recent = new Map<number, Page>();
  private readonly colours: Colours;
  private status = "";
  private area: TextArea = { width: 80, tabstop: 4 };
  private queued?: Promise<void>;
  private isColouring = false;

  constructor(
    private readonly host: Host,
    private readonly review: ActiveReview,
    /** The keys of the buffer, as the shim takes them. */
    private readonly keys: () => ViewKeyFrame[],
  ) {
    this.tracker = trackerOf(host, review);
    this.blocks = new Blocks(review, () => void host.render());
    this.top = new TopBuilder(host, review);
    orderingOf(host, review);
    review.stateFor(newOrderState).reached = () => this.fileReached();
    this.colours = new Colours(host.shim, review.id);
    review.painters.push(() => this.window && this.paint());
  }

  isIn(window: FileWindow | undefined): boolean {
    return window?.changes?.review === this.review.id;
  }

  /** The window of the current tab page that shows the view. The cursor's comes first. */
  get window(): FileWindow | undefined {
    const { current, windows } = this.host.editor.context;
    return [current, ...windows].find((window) => this.isIn(window));
  }

  /** The page that a window showed when it was described. */
  pageIn(window: FileWindow | undefined): Page | undefined {
    const page = this.isIn(window) ? this.recent.get(window?.changes?.version ?? 0) : undefined;
    return window?.changes?.isLeft ? page?.left : page;
  }

  rowIn(window: FileWindow | undefined): PageRow | undefined {
    return window && this.pageIn(window)?.at(window.line);
  }

  documentIn(window: FileWindow): Document | undefined {
    const page = this.pageIn(window);
    return page && documentAt(this.review, page, window);
  }

  /** Finds how wide a tab page will show the view, so that its first frame need not be laid out again. */
  async measureIn(tab: number): Promise<void> {
    if (this.window) return;
    const width = await this.host.shim.call("changes.text_width", { tab, split: this.review.display.split });
    if (width !== undefined) this.area = { ...this.area, width };
  }

  /** Sends one frame. `focus` is a file that it must hold. */
  paint(focus?: string): Promise<void> {
    if (focus) return inTurn(this, () => this.sendFrame(focus));
    this.queued ??= inTurn(this, () => {
      this.queued = undefined;
      return this.sendFrame();
    });
    return this.queued;
  }

  private async sendFrame(wantedPath?: string): Promise<void> {
    const reading = this.tracker.shown;
    if (!reading || this.review.isStopped) return;
    const files = listedFiles(this.review, reading.comparison.files);
    const end = wantedPath ? undefined : this.endWanted(files);
    if (end) this.landing = end;
    const focus = wantedPath ?? end?.path ?? this.rowIn(this.window)?.block.path ?? this.window?.changes?.place?.path;
    const leastRows = isSmall(files, this.version === 0) ? Infinity : this.host.editor.context.rows;
    const wanted = filesToShow(this.isKnown(reading), outwardFrom(files, focus));
    const outward = await this.load(reading, wanted, leastRows);

    const { window } = this;
    // After :edit, or in the buffer of a host that died, there is nothing to build on.
    const isLost = this.version === 0 || (window !== undefined && window.changes?.version !== this.version);
    const isSplit = this.review.display.split;
    const isFresh = isLost || isSplit !== this.isSplit;
    const old = isFresh ? new Page() : this.page;
    if (window && !isFresh) this.keepInSight(reading, window);
    const build = this.blocks.builder(reading, this.host.options, this.measureArea());
    const top = this.top.build(reading, files, this.area.width);
    const head = this.review.isOnDisk ? reading.comparison.to : reading.head;
    const { page, isWhole } = nextPage(old, { files, outward, leastRows, build, top, head });
    // A block that changes its place loses its boxes, so it is sent again.
    const isShuffled = !page.keepsOrderOf(old);
    const changed = [
      ...(top === old.top ? [] : [top]),
      ...page.blocks.filter((block) => isShuffled || old.block(block.path) !== block),
    ];
    const isReordered = page.blocks.some(({ path }, at) => path !== old.blocks[at]?.path);
    const isSameOrder = !isFresh && !isReordered && page.blocks.length === old.blocks.length;
    const bar = { ...this.top.names(this.area.width), status: this.statusOf(reading, files) };
    const status = JSON.stringify(bar);
    if (isFresh || changed.length > 0 || !isSameOrder || status !== this.status) {
      const version = this.version + 1;
      const place = this.landing ?? (isFresh ? window?.changes?.place : undefined);
      const to = window && ((place && rowOfLine(page, place)) ?? followRow(old, window.line, page));
      this.recent.set(version, page).delete(version - KEPT_PAGES);
      const applied = await this.host.shim.call("changes.paint", {
        review: this.review.id,
        after: isFresh ? 0 : this.version,
        version,
        keys: isFresh ? this.keys() : undefined,
        order: isSameOrder ? undefined : [top, ...page.blocks].map(({ picture }) => picture.path),
        blocks: changed.map(({ picture }) => picture),
        splices: page.splicesFrom(isFresh ? undefined : old),
        left: isSplit
          ? {
              blocks: changed.map((block) => (block.left ?? block).picture),
              splices: page.left.splicesFrom(isFresh ? undefined : old.left),
            }
          : undefined,
        cursor: window && to ? { win: window.win, from: window.line, to } : undefined,
        digits: digitsOf(page.blocks),
        ...bar,
      });
      if (!applied) {
        // The shim has reported where the user is now. With the view out of sight, only :bdelete can be the cause.
        if (this.window || isFresh) return;
        this.version = 0;
        return this.sendFrame(wantedPath);
      }
      if (isFresh) this.colours.forget();
      this.placedRow = to ?? this.placedRow;
      this.isPartial = page.blocks.length < files.length;
      this.isSplit = isSplit;
      this.page = page;
      this.version = version;
      this.status = status;
      this.landing = undefined;
    }
    // The same rows may be those of a newer head.
    else this.page.head = page.head;
    if (!isWhole || outward.length < wanted.length) void this.host.render();
    void this.colour().catch((error: unknown) => this.host.fail(error));
  }

  /** `G` means the end of the whole change, also while files are still missing there. */
  private endWanted(files: ChangedFile[]): FileLine | undefined {
    const { window, page } = this;
    if (!window || this.pageIn(window) !== page || window.line === this.placedRow) return undefined;
    const file = window.line === page.length ? files.at(-1) : undefined;
    const isMissing = file && this.isPartial && !page.block(file.path);
    return isMissing ? { path: file.path, side: "RIGHT", line: Infinity } : undefined;
  }

  /** The file that the user has moved down to by themselves, in the map or below it. */
  private fileReached(): string | undefined {
    const { window } = this;
    const page = this.pageIn(window);
    if (!window || !page || this.hasJumped) return undefined;
    return page.at(window.line)?.block.path ?? page.top.rows[window.line - 1]?.item?.path;
  }

  /** Reads the next files that the view lacks, and gives those that are ready: a screenful first, then a frame's worth. */
  private async load(reading: AnalysedDiff, outward: ChangedFile[], leastRows: number): Promise<ChangedFile[]> {
    const missing = outward.filter(({ path }) => !this.page.block(path) || !reading.file(path));
    const next = firstRows(missing, missing[0] === outward[0] ? leastRows : ROWS_A_FRAME);
    await Promise.all(next.map((file) => reading.load(file)));
    const ready = outward.slice(
      0,
      next.length < missing.length ? outward.indexOf(missing[next.length] as ChangedFile) : undefined,
    );
    // Threads are placed before their file shows, so that its lines do not fold and open again.
    const { notes } = this.blocks;
    for (const file of ready) {
      const diff = reading.file(file.path)?.diff;
      if (diff) notes.placedIn(reading.comparison.pathOf(file), diff);
    }
    if (notes.pending.size > 0) await Promise.race([Promise.all(notes.pending), sleep(PATIENCE_MS)]);
    return ready;
  }

  /** Nothing between the top of the window and the cursor folds by itself. */
  private keepInSight(reading: AnalysedDiff, { line, changes }: FileWindow): void {
    const pageRows = this.page.between(changes?.top ?? line, line);
    for (const block of new Set(pageRows.map((pageRow) => pageRow.block))) {
      const now = reading.file(block.path);
      if (!now || now.found === block.reading.found) continue;
      const own = pageRows.filter((pageRow) => pageRow.block === block);
      this.blocks.folds.set(block.path, keepingOpen(this.blocks.foldsFor(now), own, now));
    }
  }

  /** A buffer has one set of virtual lines, so they fit its narrowest window. */
  private measureArea(): TextArea {
    const windows = this.host.editor.context.windows.filter((one) => this.isIn(one) && !one.changes?.isClosed);
    const [narrowest] = windows.sort((one, other) => one.width - other.width);
    if (narrowest) this.area = { width: narrowest.width, tabstop: narrowest.indent?.tabstop ?? this.area.tabstop };
    return this.area;
  }

  /** Whether both the noise and the order are. */
  private isKnown(reading: AnalysedDiff): boolean {
    return reading.isAnalysed && !orderingOf(this.host, this.review).isMapping;
  }

  private statusOf(reading: AnalysedDiff, files: ChangedFile[]): string {
    const { read, total } = progressIn(reading, files);
    const left = read < total ? `${counted(total - read, "line")} left` : total > 0 ? "all read" : "nothing to read";
    const label = filterOf(this.review)?.label;
    const filter = label && `${files.length === 0 ? "no files match" : "only"} ${label}`;
    const help = this.host.options["changes.keymaps.help"];
    const state = this.isKnown(reading) ? left : "analysing…";
    const parts = [filter, this.blocks.showsAll && "unfolded", state, help && `${help} keys`];
    return parts.filter(Boolean).join(" · ").replaceAll("%", "%%");
  }

  private async colour(): Promise<void> {
    if (this.isColouring) return;
    this.isColouring = true;
    const nearScreen = (): PageRow[] => {
      const windows = this.host.editor.context.windows.flatMap((one) => (this.isIn(one) && one.changes) || []);
      const around = (above: number, below: number): PageRow[] =>
        windows.flatMap(({ top, height, isLeft }) =>
          (isLeft ? this.page.left : this.page).between(top - above, top + height + below),
        );
      return this.review.isStopped ? [] : [...around(0, 0), ...around(COLOURED_AHEAD / 2, COLOURED_AHEAD)];
    };
    try {
      while (await this.colours.advance(this.tracker.shown, nearScreen()));
    } finally {
      this.isColouring = false;
    }
  }
}

function digitsOf(blocks: readonly Block[]): number {
  const longest = blocks.reduce(
    (most, { reading: { diff } }) => Math.max(most, diff.before.length, diff.after.length),
    0,
  );
  return String(longest).length;
}
