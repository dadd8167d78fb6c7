import { expect, test } from "vitest";
import { BASE, changed, HEAD, holds, numbered, smallReview, text } from "../editor.ts";
import { checkedOut, isLivedIn } from "../lived-in.ts";

test("]c and [c take a count, wrap and flash", async () => {
  const prepare = ({ pr }) => [8, 10, 20].map((line) => pr.addThread({ path: "a.txt", line, body: "?" }));
  const { editor } = await smallReview({
    prepare,
    setup: `{ auto_view_comment = false, flash = { duration = 60000, hl_group = "Search" } }`,
  });
  for (const [keys, line] of [
    ["]c", 8],
    ["2]c", 20],
    ["]c", 8],
    ["[c", 20],
    ["15G[c", 10],
    ["5]c", 8],
  ]) {
    await editor.keys(keys);
    await editor.isIn("a.txt", line);
  }
  const flashes = `return vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace("fude.flash"), 0, -1, { details = true })[1][4]`;
  expect(await editor.lua(flashes)).toMatchObject({ line_hl_group: "Search" });
  await editor.sees("#1 (:FudeReviewViewComment opens)");
});

test("a line outside the diff is caught before typing, with the nearest lines and a file comment on offer", async () => {
  const { editor, pr, github } = await smallReview();
  await editor.keys("ggOlocal<Esc>16G:FudeReviewComment<CR>");
  expect((await editor.choose("whole file")).prompt).toContain("nearest: 8-14, 18-24");
  const requests = github.requests.length;
  await editor.write("On the file");
  await holds(pr, ["a.txt On the file"]);
  expect(github.requests.length - requests).toBe(1);
  await editor.command("FudeReviewComment!");
  await editor.write("Again");
  await editor.hasMarks(["1 #1 ⏳ pending (on the file)", "1 #1 ⏳ pending (on the file)"]);
});

test("deleted lines: a range selected upward, a deleted file, and the mark at the deletion", async () => {
  const { editor, pr } = await smallReview({
    base: { "a.txt": text(BASE), "b.txt": "one\ntwo\nthree\n" },
    head: { "a.txt": text(BASE.toSpliced(3, 4)), "b.txt": null },
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", side: "LEFT", startLine: 5, line: 7, body: "Old" }),
  });
  await editor.hasMarks(["3 #1 (on old code)"]);
  await editor.command("FudeReviewDiff");
  await editor.sees("line number 5");
  await editor.keys("<C-w>h6GV2k:FudeReviewComment<CR>");
  await editor.write("Upward");
  await editor.command("FudeReviewNextFile");
  await editor.isIn(/base\/\w+\/b.txt/);
  await editor.keys("2G:FudeReviewComment<CR>");
  await editor.write("Gone");
  await holds(pr, ["a.txt:5-7 LEFT Old", "a.txt:4-6 LEFT Upward", "b.txt:2 LEFT Gone"]);
  await editor.command("FudeReviewDiff");
  await expect.poll(() => editor.lua("return vim.fn.winnr('$')")).toBe(1);
  await editor.isIn(/base\/\w+\/b.txt/);
});

test("the diff follows the user to added, renamed, binary, huge and unchanged files, from the merge base", async () => {
  const other = numbered(20, "other");
  const huge = "x".repeat(99).concat("\n").repeat(110_000);
  const { editor, pr } = await smallReview({
    base: {
      "a.txt": text(BASE),
      "old.js": text(other),
      "b.txt": "same\n",
      "p.png": Buffer.from([0, 1]),
      "still.txt": "still\n",
      "huge.txt": huge,
    },
    head: {
      "a.txt": text(HEAD),
      "old.js": null,
      "new.ts": text(changed(other, 2)),
      "b.txt": null,
      "c.txt": "same\n",
      "added.txt": "fresh\n",
      "p.png": Buffer.from([0, 2]),
      "huge.txt": `y\n${huge}`,
    },
    prepare: ({ repo }) => repo.commit("main", { "a.txt": text(changed(BASE, 5)) }),
  });
  const base = () =>
    editor.lua(
      `local buf = vim.fn.winbufnr(1); return { vim.fn.bufname(buf):match("[^/]*$"), vim.fn.getbufline(buf, 1, 30), vim.fn.getwinvar(2, "&diff") }`,
    );
  await editor.command("FudeReviewDiff");
  await expect.poll(base).toEqual(["a.txt", checkedOut(BASE), 1]);
  for (const [file, shown] of [
    ["new.ts", ["old.js", other, 1]],
    ["added.txt", ["added.txt", [""], 1]],
    ["still.txt", ["still.txt", checkedOut(["still"]), 1]],
  ]) {
    await editor.command(`edit ${file}`);
    await expect.poll(base).toEqual(shown);
  }
  await editor.command("edit p.png");
  await editor.sees("p.png is a binary file.");
  await editor.command("edit huge.txt");
  await editor.sees("huge.txt is over the 10 MB limit");
  for (const file of ["huge.txt", "c.txt"]) {
    await editor.command(`edit ${file} | FudeReviewComment!`);
    await editor.write("File");
  }
  await holds(pr, ["huge.txt File", "c.txt File"]);
  await editor.keys("<C-w>h:q<CR>:edit a.txt<CR>");
  await editor.isIn("a.txt");
  await expect.poll(() => editor.lua("return { vim.fn.winnr('$'), vim.wo.diff }")).toEqual([1, false]);
});

test("Submit needs something to say, and the author is offered no verdict", async () => {
  const { editor, pr } = await smallReview({ login: "author" });
  await editor.command("FudeReviewSubmit");
  await editor.isIn("composer");
  await expect.poll(() => editor.lua("return vim.fn.mode()")).toBe("i");
  await editor.keys("<Esc><CR>");
  await editor.says("Write something first");
  await editor.write("A note");
  await editor.says("Review submitted.");
  expect(pr.reviews).toMatchObject([{ state: "COMMENTED", body: "A note" }]);
});

test("with Neovim's own prompts and messages, a review never stops at a hit-enter prompt", async () => {
  const { editor, pr } = await smallReview({
    env: { FUDE_PLAIN_UI: "1" },
    prepare: ({ pr }) => Object.assign(pr, { title: "A long title ".repeat(9) }),
  });
  await editor.sees(isLivedIn() ? /#1: 1 file, 0 open threads. A long/ : /#1: 1 file, 0 open threads. A long.*…$/);
  await editor.command("FudeReviewSubmit");
  await editor.sees("3: Request changes");
  await editor.keys("3<CR>");
  await editor.write("No");
  await editor.sees("Changes requested.");
  expect(editor.screen()).not.toContain("Press ENTER");
  expect(pr.reviews).toMatchObject([{ state: "CHANGES_REQUESTED" }]);
});
