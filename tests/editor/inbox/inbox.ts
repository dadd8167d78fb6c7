import { addSecondRepository } from "../../github/sample/second-repository.ts";
import { openEditor, standIn, temporaryFolder } from "../editor.ts";

export async function inEmptyFolder(options = {}) {
  const github = await standIn();
  const repo = addSecondRepository(github);
  const dir = temporaryFolder();
  return { github, repo, dir, editor: await openEditor({ github, dir, ...options }) };
}

export const tabs = (editor) => editor.lua("return vim.fn.tabpagenr('$')");
export const folder = (editor) => editor.lua("return vim.fn.getcwd()");
export const row = (editor) => editor.lua("return vim.fn.getline('.')");
