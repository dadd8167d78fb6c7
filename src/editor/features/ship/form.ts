import { Failure } from "../../../base/failure.ts";
import { plainLine } from "../../../base/plain-text.ts";
import type { Description } from "../../../github/proposal.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import { checkDescription, sameDescription } from "../../../ship/publish.ts";
import { Drafts } from "../../../store/drafts.ts";
import { stateFolder } from "../../../store/files.ts";
import type { Editor } from "../../core/editor.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { Input, typedNow } from "../../ui/surfaces/input.ts";
import { proseBox } from "../../ui/surfaces/text-pane.ts";
import { BORDER, splitRows } from "../../ui/text/layout.ts";
import { offerDescription } from "./offer.ts";

const ID = "description";
const PARTS = ["title", "body"] as const;
type FormPart = (typeof PARTS)[number];

/** A PR's title and body, being written. */
export interface Form {
  /** Names the drafts, so it must be the same each time this text is opened. */
  name: string;
  heading: string;
  verb: string;
  /** Gives the starting text, or undefined if the user backs out. Not called when a draft has that text. */
  start(): Promise<Description | undefined>;
  suggest(signal: AbortSignal): Promise<Description>;
  /** `origin` is the text that the user began from. Resolves to a message, or to false to leave the panes open. */
  send(text: Description, origin: Description): Promise<string | false>;
}

/** `suggested` begins with a description made from the commits. */
export async function openForm(editor: Editor, form: Form, { suggested = false } = {}): Promise<void> {
  await requireNoForm(editor);
  await new OpenForm(editor, form).begin(suggested);
}

async function requireNoForm(editor: Editor): Promise<void> {
  if (!editor.surfaces.isOpen(ID)) return;
  await editor.surfaces.focus(ID, { pane: "body" });
  throw new Failure("usage", "Send or close this description first.");
}

class OpenForm {
  private readonly drafts: Drafts;
  private isOpen = false;
  /** The text that the user began from. It is stored, so that others' changes can be told from theirs days later. */
  private origin: Description = { title: "", body: "" };
  private isDescribing = false;
  private news?: string;

  constructor(
    private readonly editor: Editor,
    private readonly form: Form,
  ) {
    this.drafts = new Drafts(stateFolder("descriptions"), (problem) => editor.notify(problem, "WARN"));
  }

  async begin(suggested: boolean): Promise<void> {
    const { editor, drafts } = this;
    const keeps = editor.options["drafts.enabled"];
    if (keeps) drafts.prune(editor.options["drafts.retention_days"]);
    const isRestored = keeps && PARTS.some((part) => drafts.find(this.target(part)));
    const [title, ...body] = (isRestored ? drafts.find(this.target("origin")) : undefined)?.body.split("\n") ?? [];
    const origin = title === undefined ? await this.form.start() : { title, body: body.join("\n") };
    if (!origin) return;
    this.setOrigin({ title: origin.title, body: origin.body.replace(/\r\n?/g, "\n") });
    const field = (part: FormPart) => ({ target: this.target(part), initial: this.origin[part] });
    const input = new Input(editor, {
      fields: { title: field("title"), body: field("body") },
      drafts,
      isWhole: true,
      send: (texts) => this.send(fromPanes(texts)),
      onDrafts: (isGone) => isGone && drafts.remove(this.target("origin")),
    });
    await this.show(input);
    if (isRestored) editor.notify("Draft restored.");
    if (suggested) await this.describe(input);
  }

  private target(part: FormPart | "origin"): DraftTarget {
    return { kind: "text", name: `${this.form.name} ${part}` };
  }

  private setOrigin(origin: Description): void {
    this.origin = origin;
    if (this.editor.options["drafts.enabled"])
      this.drafts.save(this.target("origin"), `${origin.title}\n${origin.body}`);
  }

  private async show(input: Input<FormPart>): Promise<void> {
    const { editor, form } = this;
    await requireNoForm(editor);
    this.isOpen = true;
    const keys: Key<never>[] = [
      {
        lhs: "<CR>",
        does: `${form.verb} the PR (:w does too)`,
        hint: form.verb.toLowerCase(),
        // Closing redraws the screen, which would wipe a message from before it.
        run: async ({ typed }) => (await input.send(typed, ID)) && editor.notify(this.news ?? ""),
      },
      {
        lhs: "gd",
        does: "Describe the change from its commits, or by your agent",
        hint: "describe",
        run: () => this.describe(input),
      },
    ];
    return editor.surfaces.open({
      id: ID,
      isStandalone: true,
      onClose: async (typed) => {
        this.isOpen = false;
        await input.close(typed, () => this.show(input));
      },
      panes: (screen) => {
        const [top, bottom] = splitRows(proseBox(screen, editor), BORDER + 1);
        const quiet = keys.map((one) => ({ ...one, hint: undefined }));
        return [
          { name: "title", title: form.heading, place: top, input: input.pane("title"), keys: quiet },
          { name: "body", title: "Description", place: bottom, input: input.pane("body"), keys },
        ];
      },
    });
  }

  private async describe(input: Input<FormPart>): Promise<void> {
    const { editor } = this;
    if (this.isDescribing) throw new Failure("usage", "Still describing the change; :FudeReviewStop cancels it.");
    this.isDescribing = true;
    try {
      const made = await editor.task("Describing the change", this.form.suggest);
      const now = fromPanes(input.texts(await typedNow(editor)));
      if (!this.isOpen) return;
      if (sameDescription(now, made)) return editor.notify("The description already says that.");
      if (sameDescription(now, this.origin) || (await offerDescription(editor, "Replace what you wrote?", now, made)))
        input.replace(made);
    } finally {
      this.isDescribing = false;
    }
  }

  private async send(text: Description): Promise<boolean> {
    checkDescription(text);
    const news = await this.form.send(text, this.origin);
    if (!news) return false;
    this.origin = text;
    this.news = news;
    return true;
  }
}

function fromPanes({ title, body }: Description): Description {
  return { title: plainLine(title).replace(/ +/g, " ").trim(), body };
}
