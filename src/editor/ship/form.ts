import type { Description } from "../../github/proposal.ts";
import type { DraftTarget } from "../../review/draft.ts";
import { Failure } from "../../review/failure.ts";
import { plainLine } from "../../review/plain-text.ts";
import { checkDescription, sameDescription } from "../../ship/publish.ts";
import { Drafts } from "../../store/drafts.ts";
import { stateFolder } from "../../store/files.ts";
import type { Editor } from "../core/editor.ts";
import type { Key, Pane } from "../core/frame.ts";
import { askAboutUnsent } from "../core/unsent.ts";
import { BORDER, splitRows } from "../text/layout.ts";
import { proseBox } from "../text-pane.ts";
import { offerDescription } from "./offer.ts";

const ID = "description";
const PARTS = ["title", "body"] as const;

/** A PR's title and body, being written. */
export interface Form {
  /** The same for every visit to the same text; its drafts go by it. */
  name: string;
  heading: string;
  verb: string;
  /** What the panes start from. Undefined if the user backs out. Not asked when a draft has it. */
  start(): Promise<Description | undefined>;
  suggest(signal: AbortSignal): Promise<Description>;
  /** `origin` is what the user began from, perhaps days ago. Gives what to say; false leaves the panes open. */
  send(text: Description, origin: Description): Promise<string | false>;
}

/** `suggested` begins with a description made from the commits. */
export async function openForm(editor: Editor, form: Form, { suggested = false } = {}): Promise<void> {
  if (editor.surfaces.isOpen(ID)) {
    await editor.surfaces.focus(ID, { pane: "body" });
    throw new Failure("usage", "Send or close this description first.");
  }
  await new OpenForm(editor, form).begin(suggested);
}

class OpenForm {
  private readonly drafts?: Drafts;
  private origin: Description = { title: "", body: "" };
  private shown = this.origin;
  private revision = 0;
  private isOpen = false;
  private isBusy = false;

  constructor(
    private readonly editor: Editor,
    private readonly form: Form,
  ) {
    if (!editor.options["drafts.enabled"]) return;
    this.drafts = new Drafts(stateFolder("descriptions"), (problem) => editor.notify(problem, "WARN"));
    this.drafts.prune(editor.options["drafts.retention_days"]);
  }

  async begin(suggested: boolean): Promise<void> {
    const isRestored = PARTS.some((part) => this.saved(part) !== undefined);
    const [title, ...body] = (isRestored ? this.saved("origin") : undefined)?.split("\n") ?? [];
    const origin = title === undefined ? await this.form.start() : { title, body: body.join("\n") };
    if (!origin) return;
    this.origin = { title: origin.title, body: origin.body.replace(/\r\n?/g, "\n") };
    this.drafts?.save(this.target("origin"), `${this.origin.title}\n${this.origin.body}`);
    await this.show(this.typed(this.origin));
    if (isRestored) this.editor.notify("Draft restored.");
    if (suggested) await this.once(() => this.suggest(this.shown));
  }

  private target(part: string): DraftTarget {
    return { kind: "text", name: `${this.form.name} ${part}` };
  }

  private saved(part: string): string | undefined {
    return this.drafts?.find(this.target(part))?.body;
  }

  /** What is in the panes by now, as far as the autosave tells. */
  private typed(last: Description): Description {
    return { title: this.saved("title") ?? last.title, body: this.saved("body") ?? last.body };
  }

  private keep(text: Description): void {
    for (const part of PARTS) this.drafts?.save(this.target(part), text[part]);
  }

  private forget(): void {
    for (const part of [...PARTS, "origin"]) this.drafts?.remove(this.target(part));
  }

  private show(text: Description): Promise<void> {
    [this.shown, this.isOpen] = [text, true];
    this.revision++;
    const key = (lhs: string, does: string, hint: string, work: (text: Description) => Promise<void>): Key<never> => ({
      ...{ lhs, does, hint },
      run: ({ texts }) => this.once(() => work(fromPanes(texts))),
    });
    const keys = [
      key("<CR>", `${this.form.verb} the PR (:w does too)`, this.form.verb.toLowerCase(), (now) => this.send(now)),
      key("gd", "Describe the change from its commits, or by your agent", "describe", (now) => this.suggest(now)),
    ];
    const input = (part: (typeof PARTS)[number]): Pane<never>["input"] => ({
      text: text[part],
      revision: String(this.revision),
      autosave: this.drafts?.slot(this.target(part)),
    });
    const [title, body] = PARTS.map(input);
    return this.editor.surfaces.open({
      id: ID,
      onClose: (texts) => this.closed(fromPanes(texts)),
      panes: (screen) => {
        const [top, bottom] = splitRows(proseBox(screen, this.editor), BORDER + 1);
        const quiet = keys.map((one) => ({ ...one, hint: undefined }));
        return [
          { name: "title", title: this.form.heading, place: top, input: title, keys: quiet },
          { name: "body", title: "Description", place: bottom, input: body, keys },
        ];
      },
    });
  }

  /** A second press while the first is at work would send twice. */
  private async once(work: () => Promise<void>): Promise<void> {
    if (this.isBusy) throw new Failure("usage", "Still at work on the last request; :FudeReviewStop cancels it.");
    this.isBusy = true;
    try {
      await work();
    } finally {
      this.isBusy = false;
    }
  }

  private async suggest(atPress: Description): Promise<void> {
    const made = await this.editor.task("Describing the change", this.form.suggest);
    const now = this.typed(atPress);
    if (!this.isOpen) return;
    if (sameDescription(now, made)) return this.editor.notify("The description already says that.");
    const isUntouched = this.drafts && sameDescription(now, this.origin);
    if (!isUntouched && !(await offerDescription(this.editor, "Replace what you wrote?", now, made))) return;
    // The user may type and press keys as soon as it shows, so all is done before that.
    this.keep(made);
    this.show(made).catch((error: unknown) => this.editor.fail(error));
  }

  private async send(text: Description): Promise<void> {
    checkDescription(text);
    const news = await this.form.send(text, this.origin);
    if (!news) return;
    const now = this.typed(text);
    if (!sameDescription({ ...now, title: fromPanes(now).title }, text)) {
      this.origin = text;
      return this.editor.notify(`${news} What you typed while it was being sent is still in the panes.`, "WARN");
    }
    if (this.isOpen) this.editor.surfaces.close(ID);
    this.isOpen = false;
    this.forget();
    // Closing redraws the screen, which would wipe a message from before it.
    await this.editor.render();
    this.editor.notify(news);
  }

  private async closed(text: Description): Promise<void> {
    this.isOpen = false;
    if (sameDescription(text, this.origin)) return this.forget();
    try {
      this.keep(text);
    } catch (error) {
      await this.show(text);
      throw error;
    }
    const choice = await askAboutUnsent(this.editor);
    if (choice === "write") await this.show(text);
    if (choice === "discard") this.forget();
  }
}

function fromPanes({ title = "", body = "" }: Partial<Description>): Description {
  return { title: plainLine(title).replace(/ +/g, " ").trim(), body };
}
