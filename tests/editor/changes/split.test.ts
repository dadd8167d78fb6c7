import { expect, test } from "vitest";
import { BASE, HEAD, holds, text } from "../editor.ts";
import { goOn, hasProgress, isOn, TWO_FILES, viewReview } from "./view.ts";

test("side by side, rows face each other round wrapped lines and threads, and keys act on their own side", async () => {
  const long = `line number 10 ${"and more words ".repeat(4)}end`;
  const { editor, pr } = await viewReview({
    head: { ...TWO_FILES.head, "a.txt": text(HEAD.with(9, long).toSpliced(20, 0, "extra")) },
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 20, side: "LEFT", body: "Old thread" }),
    size: [100, 50],
  });
  await goOn(editor, BASE[10]);
  await editor.keys("|");
  await editor.sees(/10 - line number 10 +│ +10 \+ line number 10 and.*\n +│ +↪ .*end\n +11 +line number 11 +│ +11 /);
  await editor.sees(/Old thread +││\n.*╯│\n +│ +21 \+ extra\n +21 +line number 21 +│ +22 +line number 21/);
  await isOn(editor, BASE[10]);
  await editor.keys("kc");
  await editor.write("New");
  await editor.keys("<C-w>hVkc");
  await editor.write("Old");
  await holds(pr, ["a.txt:20 LEFT Old thread", "a.txt:10 RIGHT New", "a.txt:9-10 LEFT Old"]);
  await editor.keys("d");
  await hasProgress(editor, 2, 7);
  await isOn(editor, /^line number 20$/);
  await editor.keys("|");
  await editor.sees(/- line number 20\n/);
  expect(await editor.lua("return vim.fn.winnr('$')")).toBe(1);
  await isOn(editor, /^line number 20$/);
});
