import { expect } from "vitest";
import { BASE, changed, HEAD, numbered, smallReview, text } from "../editor.ts";

export const B_BASE = numbered(60, "other");

/** Lines 10 and 20 of a.txt change, and line 40 of b.txt. */
export const TWO_FILES = {
  base: { "a.txt": text(BASE), "b.txt": text(B_BASE) },
  head: { "a.txt": text(HEAD), "b.txt": text(changed(B_BASE, 40)) },
};

export async function openView(editor) {
  await editor.finish("FudeReviewChanges");
  await editor.isIn("fude://changes");
  await editor.sees(/lines? left|all read|nothing to read/);
}

export async function viewReview(options = {}) {
  const world = await smallReview({ ...TWO_FILES, size: [100, 40], ...options });
  await openView(world.editor);
  return world;
}

export async function isOn(editor, line) {
  await expect.poll(() => editor.lua("return vim.fn.getline('.')")).toMatch(line);
}

/** Puts the cursor on the first row with exactly this text. */
export async function goOn(editor, line) {
  await expect.poll(() => editor.lines()).toContain(line);
  await editor.keys(`${(await editor.lines()).indexOf(line) + 1}G0`);
  await isOn(editor, line);
}

export async function hasProgress(editor, read, total) {
  await expect.poll(() => editor.lua(`return require("fude").progress()`)).toEqual({ read, total });
}

/** The colours of the first cell of a text on screen. */
export function lookOf(editor, shown, offset = 0) {
  const rows = editor.screen().split("\n");
  const row = rows.findIndex((one) => one.includes(shown));
  const cell = editor.cells[row]?.[rows[row]?.indexOf(shown) + offset];
  return cell && { ...editor.colours, ...editor.highlights.get(cell[1]) };
}

/** The files of the view, in its order. */
export function filesIn(editor) {
  return editor.lua(`
    local view = require("fude.paint.changes.model").views[vim.api.nvim_get_current_buf()]
    return vim.list_slice(vim.tbl_map(function(block) return block.path end, view.blocks), 2)`);
}
