import { Drafts } from "../../../store/drafts.ts";
import { stateFolder } from "../../../store/files.ts";
import type { Editor } from "../../core/editor.ts";
import type { Typed } from "../../rpc/reports.ts";
import { Input } from "../../ui/surfaces/input.ts";
import { centred, floatSize } from "../../ui/text/layout.ts";

const ID = "feedback-text";
const TEXT_HEIGHT = 8;

/** Edits a text of the plan. Closing saves too, and a text that could not be saved is treated like an unsent comment. */
export function editText(
  editor: Editor,
  title: string,
  text: string,
  save: (text: string) => Promise<void>,
  /** Tells this text's draft from those with the same title. */
  item = "",
): Promise<void> {
  const name = [editor.current?.state.pr.id, item, title, text].join(" ");
  const input = new Input(editor, {
    fields: { input: { target: { kind: "text", name }, initial: text } },
    drafts: new Drafts(stateFolder("descriptions"), (problem) => editor.notify(problem, "WARN")),
    isWhole: true,
    send: (texts) => save(texts.input),
  });
  const run = ({ typed }: { typed: Typed }): Promise<boolean> => input.send(typed, ID);
  const onClose = async (typed: Typed): Promise<void> => {
    await input.send(typed).catch((error: unknown) => editor.fail(error));
    await input.close(typed, open);
  };
  const open = (): Promise<void> =>
    editor.surfaces.open(
      {
        id: ID,
        onClose,
        panes: (screen) => [
          {
            name: "input",
            title,
            place: centred(screen, floatSize(screen, editor.options).width, TEXT_HEIGHT),
            input: input.pane("input"),
            keys: [{ lhs: "<CR>", does: "Put it in the plan (:w does too)", hint: "save", moves: true, run }],
          },
        ],
      },
      { focus: { pane: "input", insert: !input.texts().input } },
    );
  return open();
}
