import type { Editor } from "./editor.ts";

const CHOICES = [
  ["Keep as a draft", "keep"],
  ["Discard", "discard"],
  ["Go on writing", "write"],
] as const;

/** What to do with text whose window was closed. Backing out of the question never discards it. */
export async function askAboutUnsent(editor: Editor): Promise<(typeof CHOICES)[number][1]> {
  const keeps = editor.options["drafts.enabled"];
  return (await editor.select("Your text is not sent", CHOICES.slice(keeps ? 0 : 1))) ?? (keeps ? "keep" : "write");
}
