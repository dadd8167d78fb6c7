import type { Editor } from "../core/editor.ts";
import type { Key } from "../core/frame.ts";
import { centred, floatSize } from "../text/layout.ts";

const TEXT_HEIGHT = 8;

/** Edits a text. Closing saves too, and a text that could not be saved comes back. */
export function editText(
  editor: Editor,
  title: string,
  text: string,
  save: (text: string) => Promise<void>,
): Promise<void> {
  const id = "feedback-text";
  const keep = (typed = text): Promise<void> =>
    save(typed).catch(async (error: unknown) => {
      editor.fail(error);
      // Closing again with no change gives it up.
      if (typed !== text) await editText(editor, title, typed, save);
    });
  const run: Key<never>["run"] = ({ texts }) => {
    editor.surfaces.close(id);
    return keep(texts.input);
  };
  return editor.surfaces.open(
    {
      id,
      onClose: (texts) => keep(texts.input),
      panes: (screen) => [
        {
          name: "input",
          title,
          place: centred(screen, floatSize(screen, editor.options).width, TEXT_HEIGHT),
          input: { text, revision: `${title} ${text}` },
          keys: [{ lhs: "<CR>", does: "Put it in the plan (:w does too)", hint: "save", run }],
        },
      ],
    },
    { focus: { pane: "input", insert: !text } },
  );
}
