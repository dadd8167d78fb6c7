import type { Description } from "../../../github/proposal.ts";
import { descriptionDiff } from "../../../ship/publish.ts";
import type { Editor } from "../../core/editor.ts";
import { showLines } from "../../ui/surfaces/text-pane.ts";

/** Shows how one description would become another, and resolves to whether the user takes it. */
export function offerDescription(editor: Editor, title: string, from: Description, to: Description): Promise<boolean> {
  const approval = { does: "Replace the description", hint: "replace" };
  return showLines(editor, { id: "description-diff", title, lines: descriptionDiff(from, to), approval });
}
