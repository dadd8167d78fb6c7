import { expect, test } from "vitest";
import { git, HEAD, holds, openEditor, sampleReview, smallReview, text } from "../editor.ts";
import { checkedOut, localBranch } from "../lived-in.ts";

const widths = (editor) => editor.lua("return vim.tbl_map(vim.fn.winwidth, vim.fn.range(1, vim.fn.winnr('$')))");
const inDiff = (editor) =>
  editor.lua(
    `return vim.tbl_map(function(n) return vim.fn.getwinvar(n, "&diff") end, vim.fn.range(1, vim.fn.winnr("$")))`,
  );

test("a command typed right behind Start waits for the load", async () => {
  const { editor } = await smallReview({ started: false });
  await editor.keys(":FudeReviewStart<CR>:FudeReviewDiff<CR>");
  await expect.poll(() => inDiff(editor)).toEqual([1, 1]);
});

test("text in one burst with the command goes to the composer, not the file", async () => {
  const { editor, pr } = await smallReview();
  await editor.keys("10G:FudeReviewComment<CR>fast typed dd text<Esc><CR>");
  await holds(pr, ["a.txt:10 RIGHT fast typed dd text"]);
  await editor.isIn("a.txt");
  expect(await editor.lines()).toEqual(checkedOut(HEAD));
});

test("the diff holds through :edit!, a split that is closed again, and a resize", async () => {
  const { editor } = await smallReview({ size: [200, 50], head: { "a.txt": text(HEAD), "b.txt": "b\n" } });
  for (const state of [[1, 1], [0], [1, 1]]) {
    await editor.command("FudeReviewDiff");
    await expect.poll(() => inDiff(editor)).toEqual(state);
  }
  await editor.command("edit!");
  expect(await inDiff(editor)).toEqual([1, 1]);
  const base = () =>
    editor.lua(`return vim.fn.bufname(vim.fn.winbufnr(vim.fn.winnr() - 1)):match("^fude://base/.*/(.*)")`);
  await editor.command("vsplit b.txt");
  await expect.poll(base).toBe("b.txt");
  await editor.command("q");
  await expect.poll(() => editor.lua("return vim.fn.bufname(vim.fn.winbufnr(1))")).toMatch(/base.*a.txt/);
  await expect.poll(() => inDiff(editor)).toEqual([1, 1]);
  await editor.command("FudeReviewPanel");
  await editor.isIn("panel");
  await editor.resize(80, 24);
  await expect.poll(() => widths(editor)).toEqual([32, 23, 23]);
});

test(":bdelete beside the panel leaves a window for files, and opened files have short names", async () => {
  const { editor } = await sampleReview();
  await editor.command("FudeReviewNextFile");
  await expect.poll(() => editor.lua("return vim.fn.bufname()")).toMatch(/^(src\/checkout\/)?checkout.ts$/);
  await editor.command("FudeReviewPanel");
  await editor.isIn("panel");
  await editor.keys("<C-w>l:bdelete<CR>");
  await editor.isIn("cart.ts");
  await expect.poll(() => widths(editor)).toEqual([32, 47]);
});

test("a commit's scope opens on its change, wherever the cursor was", async () => {
  const { editor } = await sampleReview();
  await editor.keys("40G:FudeReviewScopeNext<CR>");
  await editor.says("[1/5]");
  await editor.isIn("cart.ts", 2);
});

test("a restored session has no dead panel", async () => {
  const { editor, github, dir } = await smallReview();
  await editor.command("FudeReviewPanel");
  await editor.isIn("panel");
  await editor.lua("vim.cmd.mksession()");
  const next = await openEditor({ github, dir });
  await next.command("silent source Session.vim");
  await expect.poll(() => next.lua("return { vim.fn.winnr('$'), vim.fn.bufname() }")).toEqual([1, "a.txt"]);
  await next.start();
  await next.command("FudeReviewPanel");
  await next.sees("0/1 viewed");
});

test("switching branch in the shell is noticed", async () => {
  const { editor, dir } = await smallReview();
  git(dir, "switch", "main");
  await editor.command("doautocmd FocusGained");
  await editor.says(`You are on main now; this review is still of ${localBranch()}.`);
});
