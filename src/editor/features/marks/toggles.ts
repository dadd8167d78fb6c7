import type { Action } from "../../core/editor.ts";
import type { Display } from "../../rpc/reports.ts";

function toggling(setting: keyof Display, on: string, off: string): Action {
  return async (editor) => {
    const { display } = await editor.review();
    display[setting] = !display[setting];
    editor.notify(display[setting] ? on : off);
  };
}

export const toggleInline = toggling("inline", "Showing the diff in the buffer.", "Inline diff off.");
export const toggleCommentStyle = toggling("boxes", "Threads show as boxes.", "Threads show as indicators.");
export const toggleResolved = toggling("resolvedBoxes", "Resolved boxes shown.", "Resolved boxes hidden.");
export const toggleGitsigns = toggling(
  "gitsigns",
  "gitsigns compares with the scope's base.",
  "gitsigns compares with HEAD.",
);
