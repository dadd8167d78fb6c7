import { currentLookup, findCheckedOut, openWorkspace } from "../../../session/workspace.ts";
import type { Action, Editor } from "../../core/editor.ts";
import { type Context, folderOf } from "../../rpc/context.ts";

async function urlOf(editor: Editor, context: Context): Promise<string> {
  if (editor.current?.pullRequest) return editor.current.pullRequest.url;
  const workspace = await openWorkspace(folderOf(context));
  return (await findCheckedOut(workspace, await currentLookup(workspace))).pr.url;
}

export const openUrl: Action = async (editor, { context }) => editor.browse(await urlOf(editor, context));

export const copyUrl: Action = async (editor, { context }) => {
  const url = await urlOf(editor, context);
  await editor.shim.call("ui.copy", { text: url });
  editor.notify(`Copied ${url}`);
};
