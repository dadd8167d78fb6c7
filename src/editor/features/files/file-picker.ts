import { Failure } from "../../../base/failure.ts";
import { NO_TEXT_REASON } from "../../../review/lines/file-text.ts";
import type { ChangedFile } from "../../../review/model/pull-request.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import { nameFor, sideOf } from "../../core/documents.ts";
import type { Action } from "../../core/editor.ts";
import { renderContextOf } from "../../core/render-context.ts";
import { pick, pickerWidth } from "../../ui/picker.ts";
import { span } from "../../ui/text/rows.ts";
import { type Span, textOf } from "../../ui/text/spans.ts";
import { diffPreview, fileFacts, fileSpans } from "./file-view.ts";
import { openFile } from "./navigation.ts";
import { setViewed } from "./viewed.ts";

async function previewOf(review: ActiveReview, file: ChangedFile): Promise<Span[][]> {
  const sides = await Promise.all(
    (["LEFT", "RIGHT"] as const).map((side) => sideOf(review, review.pathOf(file), side)),
  );
  const heading = [[span(file.oldPath ? `${file.oldPath} → ${file.path}` : file.path, "FudeTitle")]];
  for (const { kind } of sides)
    if (kind !== "text" && kind !== "absent") return [...heading, [span(`It ${NO_TEXT_REASON[kind]}.`, "FudeMuted")]];
  const rows = diffPreview(sides[0]?.lines ?? [], sides[1]?.lines ?? []);
  return [
    ...heading,
    ...(rows.length > 0 ? rows : [[span(`No lines changed${file.note ? ` (${file.note})` : ""}.`, "FudeMuted")]]),
  ];
}

export const pickFile: Action = async (editor) => {
  const review = await editor.review();
  const changes = await review.compared();
  const { files } = changes;
  if (files.length === 0) throw new Failure("usage", "No files changed in this scope.");
  const rendering = renderContextOf(editor.options, review, pickerWidth(editor));
  const title = `${review.name}: changed files`;
  let facts = fileFacts(review);
  // A picker matches on the text, so a long path is never cut.
  const spans = (
    file: ChangedFile,
    name = rendering.path(file.path),
    width = Math.max(rendering.width, name.length + 20),
  ): Span[] => fileSpans(file, name, facts(review.pathOf(file)), editor.options, width);
  await pick(editor, {
    title,
    items: files,
    spans: (file) => spans(file),
    preview: (file) => previewOf(review, file),
    choose: (file) => openFile(editor, review, file),
    toggle: async (file) => {
      await setViewed(editor, review, review.pathOf(file));
      facts = fileFacts(review);
    },
    fallback: () => {
      const items = files.map((file) => ({
        filename: nameFor(review, changes, review.pathOf(file)),
        module: rendering.path(file.path),
        text: textOf(spans(file, "", 80)).replace(/ +/g, " "),
        valid: true,
      }));
      return editor.shim.call("ui.quickfix", { title, items });
    },
  });
};
