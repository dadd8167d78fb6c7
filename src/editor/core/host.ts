import { setTimeout as sleep } from "node:timers/promises";
import { Failure, isFailure, messageOf } from "../../base/failure.ts";
import { plainLine } from "../../base/plain-text.ts";
import { withoutCarriageReturns } from "../../review/lines/file-text.ts";
import type { Selector } from "../../review/model/selector.ts";
import { log } from "../../store/log.ts";
import type { RawContext } from "../rpc/context.ts";
import type { Level } from "../rpc/frames.ts";
import type { Shim } from "../rpc/shim.ts";
import { SharedUi } from "../ui/surfaces/tab-page.ts";
import type { ActiveReview } from "./active-review.ts";
import { Editor, type Invocation } from "./editor.ts";
import { type Options, readOptions } from "./options.ts";
import { Reviews } from "./reviews.ts";

/** What a feature may ask of the floor above it. */
export interface App {
  /** Runs a row of the table of actions, as its command would. */
  run(editor: Editor, action: string, call?: Partial<Invocation>): Promise<void>;
  /** Makes a PR the tab page's review. Without `selector`, it is the PR of the checkout in `folder`. */
  start(editor: Editor, folder: string, selector?: Selector): Promise<void>;
  /** Resolves to what is left undone. `keepTab` is where another review is to start. */
  end(host: Host, review: ActiveReview, keepTab?: number): Promise<string | undefined>;
}

const CATCH_UP_MS = 1000;

/** One Neovim: what all its tab pages and reviews share. */
export class Host {
  options: Options = readOptions({}).options;
  /** As `setup()` got them. */
  givenOptions: unknown;
  readonly reviews = new Reviews();
  readonly editors = new Map<number, Editor>();
  /** The tab page that the user is in. */
  editor: Editor = new Editor(this, 0);
  /** Each brings one part of the screen up to date. */
  readonly painters: (() => unknown)[] = [];
  readonly ui = new SharedUi();
  /** Set while this host takes over from one that died. */
  recovering?: Promise<unknown>;
  private readonly recentWork = new Set<Promise<unknown>>();
  private readonly buffers = new Map<number, string[]>();
  private readonly paintErrors = new Set<string>();
  private rendering?: Promise<void>;

  constructor(
    readonly shim: Shim,
    readonly app: App,
  ) {}

  configure(given: unknown): void {
    if (JSON.stringify(given) === JSON.stringify(this.givenOptions)) return;
    this.givenOptions = given;
    const { options, wrong } = readOptions(given);
    this.options = options;
    if (wrong.length > 0) this.notify(wrong.join(" "), "ERROR");
  }

  editorOf(tab: number): Editor {
    const editor = this.editors.get(tab) ?? new Editor(this, tab);
    this.editors.set(tab, editor);
    return editor;
  }

  /** Takes in what the shim reports with every message. Returns the tab page that the user is in. */
  see({ windows: raw, main, win, tab, tabs, ...rest }: RawContext): Editor {
    const windows = raw.map((window) => {
      if (window.lines) this.buffers.set(window.buf, withoutCarriageReturns(window.lines));
      return { ...window, lines: this.buffers.get(window.buf) ?? [] };
    });
    this.editor = this.editorOf(tab);
    this.editor.lastSeen = {
      ...rest,
      windows,
      main: windows.find((one) => one.win === main),
      current: windows.find((one) => one.win === win),
    };
    this.reviews.see(tabs, tab);
    return this.editor;
  }

  /** Whether a review has a surface that takes text, in any tab page. */
  hasInput(review: ActiveReview): boolean {
    return [...this.editors.values()].some(({ surfaces }) => surfaces.hasInput(review));
  }

  /** Refuses to go on if ending the review would lose typed text. */
  async requireWordsSafe(review: ActiveReview): Promise<void> {
    if (!this.hasInput(review) || this.options["drafts.enabled"]) return;
    const { typedNow } = await import("../ui/surfaces/input.ts");
    const hasWords = Object.values(await typedNow(this)).some(({ is_at_risk }) => is_at_risk);
    if (hasWords) throw new Failure("usage", "Send or close the comment first: drafts are turned off.");
  }

  forgetBuffer(buf: number): void {
    this.buffers.delete(buf);
  }

  /** Paints whatever changed. Calls made in the same turn share one pass. */
  render(): Promise<void> {
    this.rendering ??= new Promise(setImmediate).then(async () => {
      this.rendering = undefined;
      const painters = [
        ...this.painters,
        ...this.reviews.all.flatMap((review) => review.painters),
        ...[...this.editors.values()].flatMap(({ surfaces }) => surfaces.painters()),
      ];
      await Promise.all(painters.map((paint) => this.paint(paint)));
    });
    return this.rendering;
  }

  /** One painter's failure must not stop the others, and is shown once, though every pass may meet it. */
  private async paint(painter: () => unknown): Promise<void> {
    try {
      await painter();
    } catch (error) {
      if (!this.paintErrors.has(messageOf(error))) this.fail(error);
      this.paintErrors.add(messageOf(error));
    }
  }

  notify(text: string, level: Level = "INFO"): void {
    this.shim.tell("ui.notify", { text: plainLine(text), level });
  }

  /** Names the review if the user is looking at another. */
  notifyAbout(review: ActiveReview, text: string, level?: Level): void {
    const isElsewhere = this.editor.current !== review && this.reviews.all.some((other) => other !== review);
    this.notify(isElsewhere ? `${review.longName}: ${text}` : text, level);
  }

  fail(error: unknown): void {
    if (error instanceof Error && error.name === "AbortError") return;
    log(messageOf(error), error);
    if (isFailure(error)) this.notify(error.message, error.kind === "usage" ? "WARN" : "ERROR");
    else this.notify(`${messageOf(error)} (see :FudeReviewLog)`, "ERROR");
  }

  /** Notes the handling of a key or command, for `caughtUp`. */
  track<T>(work: Promise<T>): Promise<T> {
    const bounded = Promise.race([work.catch(() => undefined), sleep(CATCH_UP_MS, undefined, { ref: false })]);
    this.recentWork.add(bounded);
    void bounded.then(() => this.recentWork.delete(bounded));
    return work;
  }

  /** Gives what the user asked for just before Stop or :qa a moment to reach the outbox. */
  async caughtUp(): Promise<void> {
    if (!this.editor.starting && !this.shim.isAsking) await Promise.all(this.recentWork);
  }
}
