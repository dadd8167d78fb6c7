import { join } from "node:path";
import { expect, test } from "vitest";
import { BASE, HEAD, numbered, smallReview, text } from "../editor.ts";
import { goOn, isOn, lookOf, openView, viewReview } from "./view.ts";

const setup = `{ changes = { layout = "split", fold = { ["repeat"] = false } } }`;
const widths = (editor) => editor.lua("return vim.tbl_map(vim.fn.winwidth, vim.fn.range(1, vim.fn.winnr('$')))");
const hasWindows = (editor, count) => expect.poll(() => widths(editor)).toHaveLength(count);

test("the sides stay level however they are scrolled, from either window", async () => {
  const lines = (word, every) =>
    numbered(90, "row").map((line, at) => (at % 3 ? line : `${line} ${`${word} `.repeat(at % every ? 1 : 25)}`));
  const { editor } = await viewReview({
    base: { "a.txt": text(lines("old", 2)) },
    head: { "a.txt": text(lines("new", 5)) },
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 19, body: "Why?" }),
    size: [80, 24],
    setup,
  });
  const uneven = () => {
    const rows = editor.screen().split("\n").slice(1, 21);
    const numbers = rows.map((row) => [row.slice(0, 5), row.slice(40, 45)].map((gutter) => gutter.trim()));
    return numbers.some(([left]) => Number(left)) ? numbers.filter(([left, right]) => left !== right) : ["no code"];
  };
  await goOn(editor, "row number 2");
  for (const keys of ["zt", "<C-d>", "<C-e>", "3<C-e>", "<C-f>", "<C-w>h<C-y>", "<C-b>", "G", "20k", "<C-w>lzz"]) {
    await editor.keys(keys);
    await editor.lua("return 1");
    await expect.poll(uneven, { message: keys }).toEqual([]);
  }
});

test("a new or deleted file gets the whole width, and the cursor comes back to the right", async () => {
  const { editor } = await viewReview({
    base: { "a.txt": text(BASE), "b.txt": "gone\n", "d.txt": "before\n" },
    head: { "a.txt": text(HEAD), "b.txt": null, "c.txt": "fresh\n", "d.txt": "after\n" },
    setup,
  });
  await goOn(editor, "line number 20 changed");
  for (const [line, sizes] of [
    ["gone", [98, 1]],
    ["fresh", [1, 98]],
    ["after", [49, 50]],
  ]) {
    await editor.keys("]h");
    await isOn(editor, line);
    await expect.poll(() => widths(editor)).toEqual(sizes);
  }
});

test("the left window comes and goes with the view, and leaves nothing behind", async () => {
  const { editor, dir } = await smallReview({ setup, started: false, size: [100, 30] });
  const state = () =>
    editor.lua("return { #vim.api.nvim_list_bufs(), vim.fn.winnr('$'), vim.wo.wrap, vim.wo.linebreak }");
  const before = await state();
  await editor.start();
  await openView(editor);
  await goOn(editor, "line number 20 changed");
  await editor.keys("<C-w>h<CR>");
  await editor.isIn(join(dir, "a.txt"), 20);
  await hasWindows(editor, 1);
  await editor.keys("<C-o>");
  await editor.sees(/- line number 20 +│/);
  await editor.keys("<C-w>h:edit<CR>");
  await editor.sees(/- line number 20 +│/);
  process.kill(await editor.hostPid(), "SIGKILL");
  await editor.says("The host died");
  await editor.keys("zi");
  await editor.sees(/│.*unfolded/);
  await editor.keys("[h");
  await isOn(editor, /^line number 10$/);
  await editor.keys("q");
  await editor.isIn("a.txt");
  await hasWindows(editor, 1);
  await openView(editor);
  await hasWindows(editor, 2);
  await editor.command("FudeReviewStop");
  await editor.says("Review stopped.");
  expect(await state()).toEqual(before);
});

test("closing either window goes back to one column", async () => {
  const { editor } = await viewReview({ setup });
  await goOn(editor, "line number 11");
  for (const keys of ["<C-w>o", "<C-w>h<C-w>o", ":q<CR>", "<C-w>h:bwipe<CR>"]) {
    await editor.sees(/- line number 10 +│/);
    await editor.keys(keys);
    await editor.sees(/- line number 10\n.*\+ line number 10 changed/);
    await hasWindows(editor, 1);
    await isOn(editor, "line number 11");
    await editor.keys("|");
  }
});

test("the diff split has the view's colours, gives the user's back, and ]f leads on from either pane", async () => {
  const { editor } = await viewReview();
  const papers = () => ["number 10", "number 10 changed"].map((line) => lookOf(editor, line)?.background);
  await expect.poll(() => new Set([editor.colours.background, ...papers()]).size).toBe(3);
  const inView = papers();
  await editor.keys("q");
  await editor.isIn("a.txt");
  await editor.command("setlocal winhighlight=Search:Visual | FudeReviewDiff");
  await editor.sees(/line number 10 +│.*line number 10 changed/);
  await expect.poll(papers).toEqual(inView);
  await editor.keys("<C-w>h]f");
  await editor.isIn(/b\.txt$/, 40);
  await editor.keys("[f");
  await editor.isIn(/a\.txt$/);
  await editor.command("FudeReviewDiff");
  await hasWindows(editor, 1);
  expect(await editor.lua("return vim.wo.winhighlight")).toBe("Search:Visual");
});

test("a line that was read and has gone stands on the left, also in a new file", async () => {
  const lines = numbered(9, "new");
  const { editor, repo } = await viewReview({ head: { "new.txt": text(lines) }, setup });
  await goOn(editor, "new number 1");
  await editor.keys("d");
  await editor.sees("all read");
  repo.commit("feature", { "new.txt": text(lines.toSpliced(4, 1)) });
  await editor.keys("R");
  await editor.sees(/ - new number 5 +│ *\n/);
  await editor.keys("]hd");
  await editor.sees("all read");
});

test("a changed line wraps at a word, and keeps its tint to the edge", async () => {
  const { editor } = await viewReview({
    head: { "a.txt": text(BASE.with(9, `${"a".repeat(60)} ${"b".repeat(30)}`)) },
    size: [80, 24],
  });
  await editor.sees(/\+ a{60}\n +↪ b{30}\n/);
  await expect.poll(() => lookOf(editor, "a".repeat(60), 70).background).not.toBe(editor.colours.background);
});
