import { Failure } from "../../../base/failure.ts";
import { plainLine } from "../../../base/plain-text.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import type { DraftSlot, Drafts } from "../../../store/drafts.ts";
import type { InputPane } from "../../rpc/frames.ts";
import type { Typed } from "../../rpc/reports.ts";
import { cut } from "../text/cells.ts";
import type { TabPage } from "./tab-page.ts";

interface InputField {
  target: DraftTarget;
  /** What it starts with when there is no draft. Closing on this text asks nothing. */
  initial?: string;
  options?: InputPane["options"];
}

/** Something that the user writes, in one or more panes. */
export interface Writing<Name extends string> {
  fields: Record<Name, InputField>;
  drafts: Drafts;
  /** Each send replaces the last, so text that is typed meanwhile keeps what was sent before it. */
  isWhole?: boolean;
  /** If it throws or gives false, the text stays where it is. */
  send(texts: Record<Name, string>): unknown;
  /** Called when the drafts on disk have changed. `isGone` once the text was sent or discarded. */
  onDrafts?(isGone: boolean): void;
}

const CHOICES = [
  ["Keep as a draft", "keep"],
  ["Discard", "discard"],
  ["Go on writing", "write"],
] as const;
const QUOTE_WIDTH = 50;

const normalized = (text = ""): string => text.replace(/\r\n?/g, "\n");

/**
 * What it means to type, save, send once and close, for every surface that takes text.
 * The shim holds the text and writes each change to its draft; see lua/fude/paint/input.
 */
export class Input<Name extends string> {
  /** Whether it starts from a draft. */
  readonly isRestored: boolean;
  private readonly keepsDrafts: boolean;
  private readonly names: Name[];
  private readonly slots: Record<Name, DraftSlot>;
  private start: Record<Name, string>;
  private revision = 0;

  constructor(
    private readonly editor: TabPage,
    private readonly writing: Writing<Name>,
  ) {
    const { fields, drafts } = writing;
    this.keepsDrafts = editor.options["drafts.enabled"];
    this.names = Object.keys(fields) as Name[];
    this.slots = this.each((name) => drafts.slot(fields[name].target));
    const saved = this.each((name) => (this.keepsDrafts ? drafts.find(fields[name].target)?.body : undefined));
    this.isRestored = this.names.some((name) => saved[name] !== undefined);
    this.start = this.each((name) => normalized(saved[name] ?? fields[name].initial));
  }

  /** Makes a pane this field's. */
  pane(name: Name): InputPane {
    const { file, header } = this.slots[name];
    return {
      file,
      header: this.keepsDrafts ? header : undefined,
      lines: this.start[name].split("\n"),
      revision: this.revision,
      options: this.writing.fields[name].options,
    };
  }

  texts(typed: Typed = {}): Record<Name, string> {
    return this.each((name) => typed[this.slots[name].file]?.text ?? this.start[name]);
  }

  /** Whether there is anything that would be missed. */
  hasWords(typed: Typed): boolean {
    const texts = this.texts(typed);
    return this.names.some((name) => {
      const text = texts[name].trim();
      return text !== "" && text !== normalized(this.writing.fields[name].initial).trim();
    });
  }

  /** Puts other text in the panes at the next paint. */
  replace(texts: Record<Name, string>): void {
    for (const name of this.keepsDrafts ? this.names : [])
      this.writing.drafts.save(this.writing.fields[name].target, texts[name]);
    this.writing.onDrafts?.(false);
    this.start = texts;
    this.revision++;
  }

  /**
   * Sends the text as it was at the keypress, once however often the key is pressed. Then empties the panes, or closes
   * the surface `closes`. Resolves to whether it did; it does not if the user has typed on meanwhile.
   * `send` is for a key that sends in another way than the usual one.
   */
  async send(typed: Typed, closes?: string, send: Writing<Name>["send"] = this.writing.send): Promise<boolean> {
    const texts = JSON.stringify(this.texts(typed));
    if (this.wasSent(typed) || texts === this.sending?.texts) return false;
    if (this.sending) throw new Failure("usage", "The last version is still being sent.");
    const done = this.deliver(typed, send, closes);
    const { sends } = this.editor.host.ui;
    for (const file of this.files) sends.set(file, { texts, done: done.catch(() => undefined) });
    try {
      return await done;
    } finally {
      for (const file of this.files) sends.delete(file);
    }
  }

  /** For when the panes have closed. `reopen` brings them back if the user wants that. `quietly` keeps a draft unasked. */
  async close(atClose: Typed, reopen: () => Promise<void>, { quietly = false } = {}): Promise<void> {
    await this.sending?.done;
    // What is left once the sent text is taken away, if anything.
    const typed = this.wasSent(atClose) ? await typedNow(this.editor) : atClose;
    if (typed !== atClose && !this.hasWords(typed)) return;
    const choice = this.hasWords(typed) ? await this.ask(typed, quietly) : "discard";
    if (choice === "discard") await this.discard(typed);
    if (choice !== "write") return;
    this.start = this.texts(typed);
    try {
      await reopen();
    } catch (error) {
      await this.editor.shim.call("input.rescue_closed");
      throw error;
    }
  }

  async discard(typed: Typed): Promise<void> {
    await this.settle(typed);
  }

  /** Backing out of the question never discards. */
  private async ask(typed: Typed, quietly: boolean): Promise<(typeof CHOICES)[number][1]> {
    try {
      await this.saveAtClose(typed);
    } catch (error) {
      this.editor.fail(error);
      return "write";
    }
    const prompt = `Your text is not sent: "${cut(this.firstNewLine(typed), QUOTE_WIDTH)}"`;
    if (!this.keepsDrafts) return (await this.editor.select(prompt, CHOICES.slice(1))) ?? "write";
    return quietly ? "keep" : ((await this.editor.select(prompt, [...CHOICES])) ?? "keep");
  }

  /** The panes are gone when the question is asked, and several questions may be waiting, so each quotes its text. */
  private firstNewLine(typed: Typed): string {
    const linesOf = (texts: Record<Name, string>): string[] =>
      this.names.flatMap((name) => texts[name].split("\n").map((line) => line.trim())).filter(Boolean);
    const initial = new Set(linesOf(this.each((name) => normalized(this.writing.fields[name].initial))));
    const lines = linesOf(this.texts(typed));
    return plainLine(lines.find((line) => !initial.has(line)) ?? lines[0] ?? "");
  }

  /** The shim saves as the user types, so this only makes up for a failed save or one that another editor replaced. */
  private async saveAtClose(typed: Typed): Promise<void> {
    if (!this.keepsDrafts) return;
    const { drafts, fields, onDrafts } = this.writing;
    const texts = this.texts(typed);
    const unsaved = this.names.filter((name) => normalized(drafts.find(fields[name].target)?.body) !== texts[name]);
    const now = unsaved.length > 0 ? await typedNow(this.editor) : {};
    for (const name of this.wasSent(typed) ? [] : unsaved) {
      const { file } = this.slots[name];
      // Another pane may show the same draft, and the user may have typed on there.
      const isOutdated = (now[file]?.edition ?? 0) > (typed[file]?.edition ?? 0);
      if (!isOutdated) drafts.save(fields[name].target, texts[name]);
    }
    onDrafts?.(false);
  }

  private async deliver(typed: Typed, send: Writing<Name>["send"], closes?: string): Promise<boolean> {
    const outcome = send(this.texts(typed));
    // A text that went to the outbox leaves the drafts in the same turn, so that a crash finds it in one place.
    if ((outcome instanceof Promise ? await outcome : outcome) === false) return false;
    for (const file of this.files) this.editor.host.ui.sentEditions.set(file, typed[file]?.edition ?? 0);
    const isSettled = await this.settle(typed, closes);
    if (!isSettled) this.editor.notify("Sent; what you typed after that is not.", "WARN");
    return isSettled;
  }

  /** Lets go of the text, unless the user has changed it since. */
  private async settle(typed: Typed, closes?: string): Promise<boolean> {
    const { drafts, fields, onDrafts, isWhole } = this.writing;
    const texts = this.texts(typed);
    for (const name of this.keepsDrafts ? this.names : []) {
      const saved = drafts.find(fields[name].target)?.body;
      if (!saved?.trim() || normalized(saved) === texts[name]) drafts.remove(fields[name].target);
    }
    this.start = this.each(() => "");
    const byFile = Object.fromEntries(this.names.map((name) => [this.slots[name].file, texts[name]]));
    const request = { texts: byFile, close: closes && this.editor.surfaces.shimId(closes), is_whole: isWhole };
    const reply = await this.editor.shim.call("input.settle", request);
    const isSettled = reply?.is_settled !== false;
    // A key that was pressed before the shim took the sent words out still carries them.
    for (const file of reply && (isSettled || !isWhole) ? this.files : [])
      this.editor.host.ui.sentEditions.set(file, reply?.edition ?? 0);
    if (isSettled && closes) this.editor.surfaces.forget(closes);
    onDrafts?.(isSettled);
    return isSettled;
  }

  /** Another surface may show the same text, and be the one that is sending it. */
  private get sending(): { texts: string; done: Promise<unknown> } | undefined {
    return this.files.map((file) => this.editor.host.ui.sends.get(file)).find(Boolean);
  }

  private get files(): string[] {
    return this.names.map((name) => this.slots[name].file);
  }

  private wasSent(typed: Typed): boolean {
    const { sentEditions } = this.editor.host.ui;
    return this.files.every((file) => (typed[file]?.edition ?? Number.NaN) <= (sentEditions.get(file) ?? 0));
  }

  private each<T>(make: (name: Name) => T): Record<Name, T> {
    return Object.fromEntries(this.names.map((name) => [name, make(name)])) as Record<Name, T>;
  }
}

/** What is in the input panes right now, and every text that has left them without being on disk. */
export async function typedNow({ shim }: Pick<TabPage, "shim">): Promise<Typed> {
  return (await shim.call("input.typed")) ?? {};
}
