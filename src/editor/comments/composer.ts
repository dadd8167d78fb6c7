import { draftKey } from "../../review/draft.ts";
import { Failure, messageOf } from "../../review/failure.ts";
import type { Write } from "../../review/write.ts";
import type { ActiveReview } from "../core/active-review.ts";
import type { Editor } from "../core/editor.ts";
import type { Key, Pane, Surface } from "../core/frame.ts";
import { askAboutUnsent } from "../core/unsent.ts";
import { BORDER, besideCursor, floatSize, splitRows, textWidth } from "../text/layout.ts";
import { lookOf } from "../text/look.ts";
import { withMargin } from "../text/rows.ts";
import { type Composition, composerContext, composerTitle } from "./composer-view.ts";

const ID = "composer";
const INPUT_HEIGHT = 8;

function writeOf({ target, review }: Composition, body: string): Write {
  switch (target.kind) {
    case "thread":
    case "suggest":
      return { kind: "thread", anchor: target.anchor, body };
    case "reply":
    case "edit":
      return { ...target, body };
    default:
      return review ? { kind: "submit", ...review, body } : { kind: "comment", body };
  }
}

/** Moves a text from the drafts to the outbox. If this throws, the text is still where it was. */
export function sendText({ session, state }: ActiveReview, composition: Composition, text: string): void {
  const { target, review, replaces } = composition;
  const body = text.replace(/^\s*\n|\s+$/g, "");
  const hasComments = state.threads.some(({ comments }) =>
    comments.some((one) => one.state === "pending" || one.state === "unsent"),
  );
  if (!body && !(review && (review.verdict === "APPROVE" || hasComments)))
    throw new Failure("usage", "Write something first, or close with q.");
  const refused = state.outbox.find(({ id, refusal }) => refusal && id === replaces);
  // A reply may have been begun while its thread was still unsent.
  const write = writeOf(
    target.kind === "reply"
      ? { target: { ...target, threadId: session.thread(target.threadId)?.id ?? target.threadId } }
      : composition,
    body,
  );
  if (refused) session.retry(refused, write);
  else session.write(write);
  session.drafts.remove(target);
  session.readDrafts();
}

export async function compose(editor: Editor, review: ActiveReview, composition: Composition): Promise<void> {
  if (editor.surfaces.isOpen(ID)) {
    await editor.surfaces.focus(ID, { pane: "input" });
    throw new Failure("usage", "Send or close this comment first.");
  }
  const draft = editor.options["drafts.enabled"] ? review.session.drafts.find(composition.target) : undefined;
  await open(editor, review, composition, draft?.body ?? composition.initial ?? "");
  if (draft) editor.notify("Draft restored.");
}

/** The window and its text are still there; only the keys need a host again. */
export function resumeComposer(editor: Editor, review: ActiveReview, composition: object): Promise<void> {
  return editor.surfaces.open(surfaceFor(editor, review, composition as Composition, ""), {
    focus: { pane: "input", stay: true },
  });
}

function open(editor: Editor, review: ActiveReview, composition: Composition, text: string): Promise<void> {
  const isSuggestion = composition.target.kind === "suggest" && text === composition.initial;
  const focus = { pane: "input", insert: !text, row: isSuggestion ? 2 : undefined };
  return editor.surfaces.open(surfaceFor(editor, review, composition, text.replace(/\r\n?/g, "\n")), { focus });
}

function surfaceFor(editor: Editor, review: ActiveReview, composition: Composition, text: string): Surface {
  const { target } = composition;
  const autosave = editor.options["drafts.enabled"] ? review.session.drafts.slot(target) : undefined;
  const send: Key<never> = {
    lhs: "<CR>",
    does: "Send (:w does too)",
    hint: "send",
    run: ({ texts }) => {
      sendText(review, composition, texts.input ?? "");
      editor.surfaces.close(ID);
    },
  };
  // Decided once: a surface keeps its panes while it is open.
  const hasContext = composerContext(composition, review, lookOf(editor.options, review, 80)) !== undefined;
  return {
    id: ID,
    resume: { composer: composition },
    onClose: (texts) => askAboutText(editor, review, composition, texts.input ?? ""),
    panes: (screen, folds): Pane<never>[] => {
      const size = floatSize(screen, editor.options);
      const look = lookOf(editor.options, review, textWidth(size), folds);
      const title = composerTitle(composition, review, look);
      const input = { name: "input", title, input: { text, revision: draftKey(target), autosave }, keys: [send] };
      if (!hasContext) {
        const height = Math.min(size.height, Math.max(INPUT_HEIGHT, text.split("\n").length + BORDER + 2));
        const range = "anchor" in target ? target.anchor.range : undefined;
        return [
          {
            ...input,
            place: besideCursor(screen, composition.screenRow, size.width, height, range && range.end - range.start),
          },
        ];
      }
      const context = composerContext(composition, review, look) ?? { title: "Gone", rows: [] };
      const box = besideCursor(
        screen,
        undefined,
        size.width,
        Math.min(size.height, context.rows.length + BORDER) + INPUT_HEIGHT,
      );
      const [top, bottom] = splitRows(box, Math.max(BORDER + 1, box.height - INPUT_HEIGHT));
      return [
        { ...input, place: bottom },
        { name: "context", title: context.title, place: top, rows: withMargin(context.rows) },
      ];
    },
  };
}

async function askAboutText(
  editor: Editor,
  review: ActiveReview,
  composition: Composition,
  text: string,
): Promise<void> {
  const { session } = review;
  const { target, initial = "" } = composition;
  const keeps = editor.options["drafts.enabled"];
  let choice: "keep" | "discard" | "write" | undefined = "discard";
  if (text.trim() && text.trim() !== initial.replace(/\r\n?/g, "\n").trim()) {
    try {
      if (keeps) session.drafts.save(target, text);
      session.readDrafts();
      choice = await askAboutUnsent(editor);
    } catch (error) {
      editor.notify(messageOf(error), "ERROR");
      choice = "write";
    }
  }
  if (choice === "write") return open(editor, review, composition, text);
  if (choice === "discard" && keeps) session.drafts.remove(target);
  session.readDrafts();
}
