import { expect, test } from "vitest";
import { holds, smallReview } from "../editor.ts";
import { onLine20 } from "./right-line.ts";

test.each([
  ["unsaved", ""],
  ["saved", ":w<CR>"],
])("with %s edits, marks follow and a comment lands on the PR's line", async (_, save) => {
  const { editor, pr } = await smallReview({ prepare: onLine20 });
  await editor.keys(`10GA, edited<Esc>Otwo<CR>more<Esc>ggOtop<Esc>${save}`);
  await editor.hasMarks(["23 #1"]);
  await editor.keys("13G:FudeReviewComment<CR>");
  await editor.sees("In the PR these lines read");
  await editor.write("Here");
  await holds(pr, ["a.txt:20 RIGHT ?", "a.txt:10 RIGHT Here"]);
  await editor.keys("11G:FudeReviewComment<CR>");
  expect((await editor.choose()).prompt).toContain("exists only in this version");
  await editor.keys("23G2dd");
  await editor.hasMarks(["13 #1 ⏳ pending (code changed)", "22 #1 (near: code gone)"]);
  await editor.keys("ggP");
  await editor.hasMarks(["1 #1", "15 #1 ⏳ pending (code changed)"]);
});
