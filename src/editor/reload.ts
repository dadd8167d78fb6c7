import { counted } from "../review/plain-text.ts";
import type { Editor } from "./core/editor.ts";

export async function reload(editor: Editor): Promise<void> {
  const review = await editor.review();
  editor.notify("Reloading…");
  await review.session.reload();
  if (!review.isLocal) await review.onDiskChange();
  editor.notify(`Reloaded: ${counted(review.state.threads.length, "thread")}.`);
}
