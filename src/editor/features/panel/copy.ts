import { join, posix } from "node:path";
import { Failure } from "../../../base/failure.ts";
import { shortSha } from "../../../review/lines/anchor.ts";
import type { ActiveReview } from "../../core/active-review.ts";
import type { Editor } from "../../core/editor.ts";
import { messageOfCommit, type PanelItem } from "./panel-view.ts";

function textsOf(review: ActiveReview, { file, folder, scope, commit = scope?.commit }: PanelItem): [string, string][] {
  const path = file?.path ?? folder;
  if (path)
    return [
      ["Path", path],
      ["Name", posix.basename(path)],
      ["Full path", join(review.repository.root, path)],
    ];
  if (!commit) throw new Failure("usage", "Go to a file, a folder or a commit to copy it.");
  return [
    ["Hash", commit.sha],
    ["Short hash", shortSha(commit.sha)],
    ["Title", commit.subject],
    ["Message", messageOfCommit(commit)],
  ];
}

/** Asks which way of naming the row's file, folder or commit to copy. */
export async function copyItem(editor: Editor, review: ActiveReview, item: PanelItem = {}): Promise<void> {
  const brief = (text: string): string => text.replace(/\n.*/s, " …");
  const choices = textsOf(review, item).map(
    ([kind, text]) => [`${`${kind}:`.padEnd(12)}${brief(text)}`, text] as const,
  );
  const text = await editor.select("Copy", choices);
  if (text === undefined) return;
  await editor.shim.call("ui.copy", { text });
  editor.notify(`Copied ${brief(text)}`);
}
