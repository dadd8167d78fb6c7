import { Failure } from "../../../base/failure.ts";
import { suggestionsIn } from "../../../review/lines/suggestion.ts";
import { pendingReview } from "../../../review/model/pull-request.ts";
import type { DraftTarget } from "../../../review/writes/draft.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import type { Typed } from "../../rpc/reports.ts";
import type { Key, Pane, Surface } from "../../ui/surfaces/frame.ts";
import type { Input } from "../../ui/surfaces/input.ts";
import { BORDER, besideCursor, floatSize, splitRows, textWidth } from "../../ui/text/layout.ts";
import { withMargin } from "../../ui/text/rows.ts";
import { type Composition, composerContext, composerTitle } from "./composer-view.ts";
import { indentOptions } from "./indentation.ts";
import { commentInput, sendText } from "./send-text.ts";

const ID = "composer";
const INPUT_HEIGHT = 8;

export async function compose(editor: Editor, review: ActiveReview, wanted: Composition): Promise<void> {
  const draft = review.state.drafts.length > 0 ? review.session.drafts.find(wanted.target)?.body : undefined;
  const code = suggestionsIn(draft ?? wanted.initial ?? "").flat();
  const indent = wanted.indent ?? (code.length > 0 ? indentOptions(code) : undefined);
  const composition = { ...wanted, indent, begunAt: new Date().toISOString() };
  const input = commentInput(editor, review, composition);
  await open(editor, review, composition, input);
  if (input.isRestored) editor.notify("Draft restored.");
}

/** Takes over a composer after a crash. Its window and text are still there. */
export function resumeComposer(editor: Editor, review: ActiveReview, saved: unknown): Promise<void> {
  const composition = { ...(saved as Composition), isResumed: true };
  return editor.surfaces.open(surfaceFor(editor, review, composition, commentInput(editor, review, composition)), {
    focus: { pane: "input", stay: true },
    owner: review,
    isTakenOver: true,
  });
}

async function open(
  editor: Editor,
  review: ActiveReview,
  composition: Composition,
  input: Input<"input">,
): Promise<void> {
  // The user may have stopped the review, or begun another comment, while a question was open.
  review.requireRunning();
  if (editor.surfaces.isOpen(ID)) {
    await editor.surfaces.focus(ID, { pane: "input" });
    throw new Failure("usage", "Send or close this comment first.");
  }
  const text = input.texts().input;
  const isSuggestion = composition.target.kind === "suggest" && text === composition.initial;
  // A text that is begun for the user leaves its first line to them.
  const isBegun = text === composition.initial && text.startsWith("\n");
  const focus = { pane: "input", insert: !text || isBegun, row: isSuggestion ? 2 : isBegun ? 1 : undefined };
  await editor.surfaces.open(surfaceFor(editor, review, composition, input), { focus, owner: review });
  if (composition.selected) editor.shim.tell("marks.hold", composition.selected);
}

function surfaceFor(editor: Editor, review: ActiveReview, composition: Composition, input: Input<"input">): Surface {
  const { target } = composition;
  const send: Key<never> = {
    lhs: "<CR>",
    does: "Send (:w does too)",
    hint: "send",
    moves: true,
    run: ({ typed }) => input.send(typed, ID),
  };
  const publish = (typed: Typed) => input.send(typed, ID, (texts) => sendText(review, composition, texts.input, true));
  // Decided once: a surface keeps its panes while it is open.
  const hasContext = composerContext(composition, review, renderContextOf(editor.options, review, 80)) !== undefined;
  const textHeight = input.pane("input").lines.length;
  return {
    id: ID,
    resume: { composer: composition },
    onClose: (typed) => input.close(typed, () => open(editor, review, composition, input)),
    panes: (screen, folds): Pane<never>[] => {
      const size = floatSize(screen, editor.options);
      const rendering = renderContextOf(editor.options, review, textWidth(size), folds);
      const title = composerTitle(composition, review, rendering);
      const pane = {
        name: "input",
        title,
        input: input.pane("input"),
        keys: [send, ...publishNowKeys(review, target, publish)],
      };
      if (!hasContext) {
        const height = Math.min(size.height, Math.max(INPUT_HEIGHT, textHeight + BORDER + 2));
        const { screenRow, screenRowsAbove } = composition;
        return [
          {
            ...pane,
            place: besideCursor(screen, screenRow, size.width, height, screenRowsAbove),
          },
        ];
      }
      const context = composerContext(composition, review, rendering) ?? { title: "Gone", rows: [] };
      const box = besideCursor(
        screen,
        undefined,
        size.width,
        Math.min(size.height, context.rows.length + BORDER) + INPUT_HEIGHT,
      );
      const [top, bottom] = splitRows(box, Math.max(BORDER + 1, box.height - INPUT_HEIGHT));
      return [
        { ...pane, place: bottom },
        { name: "context", title: context.title, place: top, rows: withMargin(context.rows) },
      ];
    },
  };
}

/** GitHub takes no single comment from someone whose review is pending. */
function hasPendingReview({ state }: ActiveReview): boolean {
  const willOpenOne = state.outbox.some(({ write, refusal }) => write.kind === "thread" && !write.atOnce && !refusal);
  const hasPending = state.threads.some(({ comments }) => comments.some((comment) => comment.state === "pending"));
  return willOpenOne || hasPending || pendingReview(state) !== undefined;
}

/** The composer's second key, for a comment on the code of a PR. */
function publishNowKeys(review: ActiveReview, { kind }: DraftTarget, publish: (typed: Typed) => unknown): Key<never>[] {
  if (!review.pullRequest || (kind !== "thread" && kind !== "suggest")) return [];
  const run: Key<never>["run"] = ({ typed }) => {
    if (!hasPendingReview(review)) return publish(typed);
    throw new Failure("usage", "GitHub takes no single comment while your review is pending; <CR> adds to it.");
  };
  const hint = hasPendingReview(review) ? undefined : "publish now";
  return [{ lhs: "g<CR>", does: "Publish this comment at once, outside a review", hint, moves: true, run }];
}
