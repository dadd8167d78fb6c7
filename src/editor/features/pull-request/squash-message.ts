import { join } from "node:path";
import { Failure } from "../../../base/failure.ts";
import { plainText } from "../../../base/plain-text.ts";
import { loadSquashMessage, type MergeMessage } from "../../../github/merge.ts";
import { Drafts } from "../../../store/drafts.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import type { Key } from "../../ui/surfaces/frame.ts";
import { Input } from "../../ui/surfaces/input.ts";
import { cut } from "../../ui/text/cells.ts";
import { centred, floatSize, textWidth } from "../../ui/text/layout.ts";

const ID = "squash";

interface Squash {
  title: string;
  /** If it throws, the message stays. */
  send(message: MergeMessage): Promise<void>;
  /** Runs once the window has closed after a send. */
  finish(): Promise<void>;
}

/** Opens the message of a squashed commit, as GitHub would write it, for editing. Its first line is the subject. */
export async function editSquashMessage(
  editor: Editor,
  review: ActiveReview,
  { title, send, finish }: Squash,
): Promise<void> {
  const { headline, body } = await loadSquashMessage(review.github, review.state.pr.id);
  const initial = plainText(`${headline}\n\n${body}`).trimEnd();
  const input = new Input(editor, {
    fields: { message: { target: { kind: "text", name: "squash message" }, initial } },
    // Apart from the review's drafts, which are listed as comments and can be sent as such.
    drafts: new Drafts(join(review.session.source.folder, "merge-drafts"), (problem) =>
      editor.notify(problem, "ERROR"),
    ),
    isWhole: true,
    send: ({ message }) => {
      const [subject, ...rest] = message.trim().split("\n");
      if (!subject) throw new Failure("usage", "Write a subject first, or close with q.");
      return send({ headline: subject.trim(), body: rest.join("\n").trim() });
    },
  });
  // `:w` presses <CR>, and saving a text out of habit must not merge.
  const confirm: Key<never> = {
    lhs: "<CR>",
    does: "Merge with this message, after asking (:w does too)",
    hint: "merge",
    run: async ({ typed }) =>
      (await editor.confirm(`${title}?`, "Use this message")) && (await input.send(typed, ID)) && finish(),
  };
  const open = (): Promise<void> =>
    editor.surfaces.open(
      {
        id: ID,
        onClose: (typed) => input.close(typed, open),
        panes: (screen) => {
          const size = floatSize(screen, editor.options);
          const place = centred(screen, size.width, size.height);
          return [
            {
              name: "message",
              title: cut(title, textWidth(size)),
              place,
              input: input.pane("message"),
              keys: [confirm],
            },
          ];
        },
      },
      { owner: review },
    );
  review.requireRunning();
  editor.surfaces.closeTransient();
  await open();
  if (input.isRestored) editor.notify("Draft restored.");
}
