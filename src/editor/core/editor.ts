import { Failure } from "../../base/failure.ts";
import { plainLine } from "../../base/plain-text.ts";
import type { LineRange } from "../../review/lines/anchor.ts";
import type { Selector } from "../../review/model/selector.ts";
import type { Context } from "../rpc/context.ts";
import type { Level } from "../rpc/frames.ts";
import type { Argument } from "../rpc/protocol.ts";
import type { Shim } from "../rpc/shim.ts";
import { Surfaces } from "../ui/surfaces/surfaces.ts";
import type { TabPage } from "../ui/surfaces/tab-page.ts";
import type { ActiveReview } from "./active-review.ts";
import type { Host } from "./host.ts";
import type { Options } from "./options.ts";
import { Tasks } from "./tasks.ts";

/** How a command was called. */
export interface Invocation {
  arg: string;
  bang: boolean;
  range?: LineRange;
  /** The count before a key; 1 for a command. */
  count: number;
  /** As it was at the keypress. */
  context: Context;
}

/** The words of a command's argument. A backslash escapes; on Windows it separates folders, and escapes only a space. */
export function argumentWords(arg: string): string[] {
  const escaped = process.platform === "win32" ? /\\( )/g : /\\(.)/g;
  return (arg.match(/(?:\\.|\S)+/g) ?? []).map((word) => word.replace(escaped, "$1"));
}

export type Action = (editor: Editor, invocation: Invocation) => unknown;

/** Neovim as one tab page sees it. An action gets the one that its command was given in. */
export class Editor implements TabPage {
  /** What the tab page showed when the user was last in it. */
  lastSeen: Context = { cwd: "", stateFolder: "", columns: 80, rows: 22, border: "", windows: [] };
  readonly surfaces: Surfaces = new Surfaces(this);
  /** Long work that belongs to no review, such as starting one. */
  readonly tasks = new Tasks();
  /** Set while a review is being opened here. */
  starting?: Promise<unknown>;
  /** Cancels that start for another one. Set if nobody asked for it, or if it was cancelled and has yet to end. */
  giveWay?: () => void;
  /** If it was made for a review: the tab pages that were open before. */
  olderTabs: number[] = [];

  constructor(
    readonly host: Host,
    readonly tab: number,
  ) {}

  get options(): Options {
    return this.host.options;
  }

  get shim(): Shim {
    return this.host.shim;
  }

  /** The latest. Work that outlives its tab page goes on in the current one. */
  get context(): Context {
    const latest = this.host.editor.lastSeen;
    if (this === this.host.editor || this.isClosed) return latest;
    const { columns, rows, border, stateFolder } = latest;
    return { ...this.lastSeen, columns, rows, border, stateFolder };
  }

  private get isClosed(): boolean {
    return !this.host.reviews.tabs.includes(this.tab);
  }

  /** The review that this tab page shows: its own, or one that it shares. */
  get current(): ActiveReview | undefined {
    return this.host.reviews.shownIn(this.isClosed ? this.host.editor.tab : this.tab);
  }

  /** The review that was started here. */
  get own(): ActiveReview | undefined {
    return this.host.reviews.ownedBy(this.tab);
  }

  /** The current review, once it has opened. */
  async review(): Promise<ActiveReview> {
    await this.starting?.catch(() => undefined);
    // It may be about to share one that is starting in another tab page.
    if (!this.current) await Promise.allSettled([...this.host.editors.values()].map(({ starting }) => starting));
    if (this.current) return this.current;
    throw new Failure("usage", "No review is running; start one with :FudeReviewStart.");
  }

  /** Runs another feature's action by its name, which is how a feature reaches one above it. */
  run(action: string, call?: Partial<Invocation>): Promise<void> {
    return this.host.app.run(this, action, call);
  }

  /** Reviews a PR here, in place of this tab page's own review. */
  startReview(folder: string, selector?: Selector): Promise<void> {
    return this.host.app.start(this, folder, selector);
  }

  /** `keepsTab` is for when another review is to start in this tab page. */
  async endReview(review: ActiveReview, { keepsTab = false } = {}): Promise<void> {
    await this.host.app.end(this.host, review, keepsTab ? this.tab : undefined);
  }

  render(): Promise<void> {
    return this.host.render();
  }

  notify(text: string, level?: Level): void {
    this.host.notify(text, level);
  }

  fail(error: unknown): void {
    this.host.fail(error);
  }

  /** Undefined if the user backs out. */
  async select<T>(prompt: string, choices: (readonly [label: string, value: T])[]): Promise<T | undefined> {
    const items = choices.map(([label]) => plainLine(label));
    const index = await this.shim.ask("ui.select", { prompt: plainLine(prompt), items });
    return typeof index === "number" ? choices[index]?.[1] : undefined;
  }

  async confirm(prompt: string, yes: string): Promise<boolean> {
    return (
      (await this.select(prompt, [
        [yes, true],
        ["Cancel", false],
      ])) === true
    );
  }

  /** With `names`, the text is a list with commas, and <Tab> completes them. */
  async input(prompt: string, initial?: string, names?: string[]): Promise<string | undefined> {
    const text = await this.shim.ask("ui.input", { prompt, default: initial, names });
    return typeof text === "string" ? text : undefined;
  }

  /** Shows a file, or text under a fude:// name, in this tab page's main window. */
  open(place: Omit<Argument<"documents.open">, "tab" | "review">): Promise<unknown> {
    return this.shim.call("documents.open", { ...place, tab: this.tab, review: this.current?.id });
  }

  browse(url: string): void {
    if (!URL.canParse(url) || !/^https?:/i.test(url)) throw new Failure("usage", "There is no http(s) link here.");
    this.shim.tell("ui.browse", { url: new URL(url).href });
  }

  /** Long work: says what it is doing, and :FudeReviewStop cancels it. It ends with the review that `tasks` are of. */
  task<T>(label: string, work: (signal: AbortSignal) => Promise<T>, tasks = (this.current ?? this).tasks): Promise<T> {
    this.notify(`${label}…`);
    return tasks.run(work);
  }
}
