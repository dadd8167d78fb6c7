import { join } from "node:path";
import { expect, test } from "vitest";
import { holds, smallReview } from "../editor.ts";
import { goOn, isOn, openView, TWO_FILES, viewReview } from "./view.ts";

test("all files are one buffer of plain code, with numbers and signs beside it", async () => {
  const { editor } = await viewReview();
  await editor.sees(/10 {6}- line number 10\n +10 \+ line number 10 changed\n/);
  await editor.keys("/other number 40 changed<CR>");
  await editor.sees(/^ #1 {2}b\.txt {2}2\/2/);
  await editor.keys("kVjy");
  await expect.poll(() => editor.lua(`return vim.fn.getreg('"')`)).toBe("other number 40\nother number 40 changed\n");
  await editor.resize(80, 24);
  await editor.keys("zz");
  await editor.sees(/^ {2}40 - other number 40\n {2}40 \+ other number 40 changed$/m);
});

test("keys walk changes, files and threads, with counts and in bursts", async () => {
  const prepare = ({ pr }) => {
    pr.addThread({ path: "a.txt", line: 10, side: "LEFT", body: "On the old line" });
    pr.addThread({ path: "b.txt", line: 41, body: "On context" });
  };
  const { editor } = await viewReview({ prepare });
  await editor.sees(/- line number 10\n.*╭.*\n.*maintainer.*\n.*On the old line.*\n.*╰.*\n.*\+ line number 10 changed/);
  for (const [keys, row] of [
    ["]h", /^line number 10$/],
    ["]h]h", /^other number 40$/],
    ["2[h", /^line number 10$/],
    ["]f", /^b\.txt/],
    ["[f", /^a\.txt/],
    ["2]c", /^other number 41$/],
    ["]c", /^line number 10$/],
    ["[c", /^other number 41$/],
  ]) {
    await editor.keys(keys);
    await isOn(editor, row);
  }
});

test("comments, suggestions, replies and resolving work on a row's own side and line", async () => {
  const { editor, pr } = await viewReview({
    prepare: ({ pr }) => pr.addThread({ path: "b.txt", line: 40, body: "Why?" }),
  });
  await goOn(editor, "other number 40 changed");
  await editor.keys("zz");
  await editor.sees("Why?");
  await editor.keys("r");
  await editor.write("Because");
  await editor.keys("x");
  await editor.sees("[resolved] maintainer: Why?");
  await goOn(editor, "line number 10");
  await editor.keys("c");
  await editor.write("Old");
  await goOn(editor, "line number 19");
  await editor.keys("Vjjj:FudeReviewComment<CR>");
  await editor.write("Range");
  await goOn(editor, "line number 10 changed");
  await editor.keys("C");
  await editor.sees("```suggestion");
  await editor.keys("<CR>");
  await editor.isIn("fude://changes");
  await editor.keys("gg]fc");
  await editor.write("File");
  await holds(pr, [
    "b.txt:40 RIGHT Why? / Because",
    "a.txt:10 LEFT Old",
    "a.txt:19-21 RIGHT Range",
    "a.txt:10 RIGHT ```suggestion\nline number 10 changed\n```",
    "a.txt File",
  ]);
  await editor.keys("VG:FudeReviewComment<CR>");
  await editor.says("Select lines of one file.");
  await editor.keys("gg]fjc");
  await editor.says("not a line of code");
  await goOn(editor, "line number 10");
  await editor.keys("Vkgy");
  await editor.says("Copied the link to a.txt:9-10");
  expect(await editor.lua(`return vim.fn.getreg('"')`)).toMatch(/L9-L10$/);
  await editor.keys("jo");
  await editor.isIn("fude://viewer");
  expect((await editor.lines()).join("\n")).toContain("Old");
});

test("<CR> opens the file at the line despite the user's edits, and each way back finds the row", async () => {
  const { editor, dir } = await smallReview({ ...TWO_FILES, size: [100, 40] });
  const own = () => editor.lua("return { vim.wo.statuscolumn, vim.wo.winbar, vim.wo.number, vim.wo.foldenable }");
  const before = await own();
  await editor.keys("ggOone<CR>two<Esc>gg");
  await openView(editor);
  await goOn(editor, "line number 20 changed");
  await editor.keys("w<CR>");
  await editor.isIn(join(dir, "a.txt"), 22);
  expect([await editor.lua("return vim.fn.col('.')"), await own()]).toEqual([6, before]);
  await editor.keys("<C-o>");
  await editor.isIn("fude://changes");
  await isOn(editor, "line number 20 changed");

  await goOn(editor, "line number 10");
  await editor.keys("<CR>");
  await editor.isIn(join(dir, "a.txt"), 12);
  await openView(editor);
  await isOn(editor, /^line number 10$/);
  await editor.keys(`q:hide e ${dir}/b.txt<CR>41G`);
  await editor.isIn("b.txt", 41);
  await openView(editor);
  await isOn(editor, "other number 41");
});
