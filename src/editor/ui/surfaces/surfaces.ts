import type { Context } from "../../rpc/context.ts";
import type { Chunk, Focus, PaneFrame } from "../../rpc/frames.ts";
import type { MessageOf } from "../../rpc/messages.ts";
import type { Folds, Row } from "../text/spans.ts";
import { type Section, splicesBetween } from "../text/splices.ts";
import type { Key, Pane, Press, Surface } from "./frame.ts";
import { borderOf, optionsFor, sectionOf, windowFor } from "./pane-frame.ts";
import type { Owner, TabPage } from "./tab-page.ts";

interface OpenSurface {
  surface: Surface<unknown>;
  /** The review that it closes with. */
  owner?: Owner;
  dispose(): void;
  serial: number;
  folds: Folds;
  panes: (Pane<unknown> & { keys: Key<unknown>[] })[];
  /** What the shim has of each pane's rows. */
  painted: Map<string, Section<Chunk[]>>;
  lastFrame?: string;
  version: number;
  /** The panes of each frame that may still be on screen: a key acts on what was on screen when it was pressed. */
  recent: Map<number, OpenSurface["panes"]>;
  /** Where the cursor was at the last key, in bytes. */
  col: number;
}

interface OpenOptions {
  /** A function is called once `rowsOf` has the rows. */
  focus?: Focus | (() => Focus);
  /** The review that it closes with, if that may not be the tab page's current one. */
  owner?: Owner;
  /** It is on screen from the last host. If the user has closed it since, it stays closed. */
  isTakenOver?: boolean;
  /** Opens only if the cursor is still there. */
  guard?: { win: number; line: number };
}

/** A long list arrives over several frames, so that the editor never stalls on it. */
const ROWS_A_FRAME = 200;

/** The surfaces of one tab page. Paints each from its view, and routes keys back to it. */
export class Surfaces {
  private readonly shown = new Map<string, OpenSurface>();
  private lastSerial = 0;

  constructor(private readonly editor: TabPage) {}

  isOpen(id: string): boolean {
    return this.shown.has(id);
  }

  /** Whether one of a review's surfaces takes text. */
  hasInput(review: Owner): boolean {
    return [...this.shown.values()].some(({ owner, panes }) => owner === review && panes.some(({ input }) => input));
  }

  /** Focuses the first pane unless told otherwise. Opening an open surface replaces its content in place. */
  async open<Item>(surface: Surface<Item>, options: OpenOptions = {}): Promise<void> {
    const owner = surface.isStandalone ? undefined : (options.owner ?? this.editor.current);
    this.forget(surface.id);
    const shown: OpenSurface = {
      owner,
      dispose: () => {
        this.close(surface.id);
        // Whoever waits for an answer gets a no. Typed text stays a draft, with no question.
        if (!shown.panes.some(({ input }) => input)) void surface.onClose?.({});
      },
      surface: surface as Surface<unknown>,
      serial: ++this.lastSerial,
      folds: { chosen: new Map() },
      panes: [],
      painted: new Map(),
      version: 0,
      recent: new Map(),
      col: 0,
    };
    this.shown.set(surface.id, shown);
    owner?.disposers.add(shown.dispose);
    await this.paint(shown, { ...options, opens: !options.isTakenOver });
  }

  close(id: string): void {
    if (this.isOpen(id)) this.editor.shim.tell("surfaces.close", { id: this.shimId(id) });
    this.forget(id);
  }

  /** For a surface that the shim has closed already. */
  forget(id: string): void {
    const shown = this.shown.get(id);
    shown?.owner?.disposers.delete(shown.dispose);
    this.shown.delete(id);
  }

  /** Each tab page may have a surface of the same id. */
  shimId(id: string): string {
    return `${id}.${this.editor.tab}`;
  }

  /** Clears the floats that would cover a file about to open. */
  closeTransient(): void {
    for (const [id, { surface, panes }] of [...this.shown].reverse()) {
      if (!surface.transient) continue;
      if (panes.some(({ input }) => input)) this.editor.shim.tell("surfaces.dismiss", { id: this.shimId(id) });
      else this.close(id);
    }
  }

  async focus(id: string, focus: Focus): Promise<void> {
    const shown = this.shown.get(id);
    if (shown) await this.paint(shown, { focus });
  }

  /** A pane's rows as last painted. */
  rowsOf<Item>(id: string, pane: string): Row<Item>[] {
    return (this.shown.get(id)?.panes.find(({ name }) => name === pane)?.rows ?? []) as Row<Item>[];
  }

  painters(): (() => Promise<void>)[] {
    return [...this.shown.values()].map((shown) => () => this.paint(shown));
  }

  async handle(event: MessageOf<"key" | "cursor" | "closed">, context: Context): Promise<void> {
    const shown = this.shown.get(event.name);
    // A surface that outlived its host has no serial.
    if (!shown || shown.serial !== (event.serial ?? shown.serial)) return;
    if (event.event === "closed") {
      this.forget(event.name);
      await shown.surface.onClose?.(event.typed);
    } else {
      const pane = (shown.recent.get(event.version ?? shown.version) ?? shown.panes).find(
        ({ name }) => name === event.pane,
      );
      const { item, fold } = pane?.rows?.[event.row - 1] ?? {};
      if (event.event === "cursor") pane?.onCursor?.(item);
      else {
        shown.col = event.col;
        const setFold = (isOpen?: boolean): void => {
          if (fold) shown.folds.chosen.set(fold.id, isOpen ?? !fold.isOpen);
        };
        const ends = [event.row, event.other_row ?? event.row];
        const items =
          pane?.rows?.slice(Math.min(...ends) - 1, Math.max(...ends)).flatMap((row) => row.item ?? []) ?? [];
        await pane?.keys.find(({ lhs }) => lhs === event.lhs)?.run?.({ ...event, item, items, context, setFold });
      }
    }
    await this.editor.render();
  }

  private async paint(
    shown: OpenSurface,
    { opens, focus: wanted, guard }: OpenOptions & { opens?: boolean } = {},
  ): Promise<void> {
    const { context, options, shim } = this.editor;
    const { id, transient, resume, closeKey = "q", keysWait } = shown.surface;
    const views = shown.surface.panes(context, shown.folds);
    shown.panes = views.map((pane) => ({ ...pane, keys: this.keysOf(shown, pane, views) }));
    // Later surfaces cover earlier ones, and all stay under the 50 of pickers and prompts.
    const layer = Math.min(49, 40 + [...this.shown.keys()].indexOf(id));
    const focus = typeof wanted === "function" ? wanted() : wanted;
    let isPartial = false;
    const panes = shown.panes.map((pane): PaneFrame => {
      const { name, rows: all = [], input, keys, marks = {} } = pane;
      const before = shown.painted.get(name);
      const rows = all.slice(0, Math.max(before?.length ?? 0, focus?.row ?? 0, ...Object.values(marks)) + ROWS_A_FRAME);
      isPartial ||= rows.length < all.length;
      const now = sectionOf(rows);
      shown.painted.set(name, now);
      return {
        name,
        marks,
        options: optionsFor(pane),
        tracks: Boolean(pane.onCursor),
        filetype: input ? "markdown" : `fude-${id}`,
        window: windowFor(
          pane,
          pane.keys.some(({ hint }) => hint && hint !== "keys") || views.length === 1 ? keys : [],
          borderOf(options["float.border"], context.border),
          layer,
        ),
        splices: input ? [] : splicesBetween(before && [before], [now]),
        input,
        keys: keys.map(({ lhs, does, modes = ["n"], moves, step }) => ({
          lhs: String(lhs),
          desc: does,
          modes,
          moves,
          step,
          waits: keysWait,
          closes: lhs === closeKey,
        })),
        skips: keys.some(({ step }) => step)
          ? rows.flatMap(({ item, fold }, at) => (item || fold ? [] : at + 1))
          : undefined,
      };
    });
    const fingerprint = JSON.stringify([resume, panes.map((pane) => ({ ...pane, splices: undefined }))]);
    const isSame = fingerprint === shown.lastFrame && !focus && panes.every(({ splices }) => splices.length === 0);
    if (!isSame) shown.version++;
    shown.recent.set(shown.version, shown.panes);
    if (isSame) return;
    shown.lastFrame = fingerprint;
    const focused = focus ?? (opens ? { pane: views[0]?.name } : undefined);
    const frame = {
      id: this.shimId(id),
      name: id,
      tab: this.editor.tab,
      serial: shown.serial,
      version: shown.version,
      opens,
      transient,
      guard,
      resume: resume && shown.owner && { ...resume, tab: this.editor.tab, review: shown.owner.id },
      panes,
      focus: focused,
    };
    let applied: boolean | undefined = false;
    try {
      applied = await shim.call("surfaces.paint", frame);
    } finally {
      if (applied === false && opens && this.shown.get(id) === shown) this.close(id);
    }
    // Keys from older frames came before this answer, and are handled by the next turn.
    setImmediate(() => {
      for (const version of shown.recent.keys()) if (version < frame.version) shown.recent.delete(version);
    });
    if (isPartial && applied) void this.editor.render();
  }

  private keysOf(shown: OpenSurface, pane: Pane<unknown>, all: Pane<unknown>[]): Key<unknown>[] {
    const { id, closeKey = "q", helpKey = false } = shown.surface;
    const cycle = (step: number) => () =>
      this.focus(id, { pane: all.at((all.indexOf(pane) + step) % all.length)?.name ?? pane.name });
    const fold = (open?: boolean) => (press: Press<unknown>) => press.setFold(open);
    const foldAll = (open: boolean) => () => {
      shown.folds = { chosen: new Map(), all: open };
    };
    const reading: Key<unknown>[] = [
      {
        lhs: "gx",
        does: "Open the link",
        run: ({ row }) => this.editor.browse(linkAt(pane.rows?.[row - 1], shown.col)),
      },
      { lhs: "<CR>", does: "Open or close the fold", run: fold() },
      { lhs: "za", does: "Open or close the fold", run: fold() },
      { lhs: "zo", does: "Open the fold", run: fold(true) },
      { lhs: "zc", does: "Close the fold", run: fold(false) },
      { lhs: "zR", does: "Open all folds", run: foldAll(true) },
      { lhs: "zM", does: "Close all folds", run: foldAll(false) },
    ];
    const help = {
      does: "List the keys",
      moves: true,
      run: async () => this.open((await import("./key-help.ts")).keyHelp(listed)),
    };
    const keys: Key<unknown>[] = [
      ...(pane.keys ?? []),
      ...(all.length > 1
        ? [
            { lhs: "<Tab>", does: "Next pane", moves: true, run: cycle(1) },
            { lhs: "<S-Tab>", does: "Previous pane", moves: true, run: cycle(-1) },
          ]
        : []),
      ...(pane.input ? [] : reading),
      {
        lhs: closeKey,
        does: "Close",
        hint: pane.keys?.some(({ hint }) => hint) || all.length === 1 ? "close" : undefined,
        run: () => this.close(id),
      },
      { ...help, lhs: "g?", hint: id === "keys" ? undefined : "keys" },
      { ...help, lhs: helpKey },
    ];
    const listed = keys.filter(({ lhs }, at) => lhs && keys.findIndex((key) => key.lhs === lhs) === at);
    return listed;
  }
}

/** The link under or after the cursor, else the row's last. */
function linkAt(row: Row<unknown> | undefined, col: number): string {
  let end = 0;
  for (const { text, url } of row?.spans ?? []) {
    end += Buffer.byteLength(text);
    if (url && col < end) return url;
  }
  return row?.spans.findLast(({ url }) => url)?.url ?? "";
}
