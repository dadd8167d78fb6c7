import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { changed, numbered, text } from "../editor.ts";
import { goOn, isOn, lookOf, viewReview } from "./view.ts";

const steps = (word) => numbered(12, `        ${word}`);
const CODE = [
  "class Cart:",
  "    def add(self):",
  ...steps("add"),
  "    def total(self):",
  ...steps("sum"),
  "",
  "x = 1",
];

test("the bar names the function, one key shows it and then its type, and [f stops at this file first", async () => {
  const path = "a/rather/long/way/down/in/the/tree/of/folders/cart.py";
  const { editor } = await viewReview({
    base: { "a.txt": "old\n", [path]: text(CODE) },
    head: { "a.txt": "new\n", [path]: text(changed(CODE, 26)) },
    size: [80, 24],
  });
  await goOn(editor, "        sum number 11 changed");
  await editor.sees(/^.*…\/.*cart\.py.* Cart\.total .*left/);
  expect(await editor.lines()).not.toContain("    def total(self):");
  await editor.keys("zf");
  await editor.sees(/15 +def total\(self\):\n/);
  await isOn(editor, "sum number 11 changed");
  expect(await editor.lines()).not.toContain("        add number 12");
  await editor.keys("zf");
  await expect.poll(() => editor.lines()).toContain("        add number 12");
  await editor.keys("[f");
  await isOn(editor, /cart\.py/);
  await editor.keys("[f");
  await isOn(editor, /^a\.txt/);
});

test("a range is marked while its comment is typed and afterwards, in a new file that has no wall of green", async () => {
  const { editor } = await viewReview({ head: { "new.txt": text(numbered(8, "new")) }, size: [80, 24] });
  const paper = (line) => lookOf(editor, `new number ${line}`)?.background;
  await goOn(editor, "new number 4");
  expect(paper(2)).toBe(editor.colours.background);
  await editor.keys("Vkkc");
  await editor.type("Why?");
  const marked = () => [1, 2, 3, 4].map((line) => paper(line) !== undefined && paper(line) !== paper(1));
  await expect.poll(marked).toEqual([false, true, true, true]);
  await editor.keys("<CR>");
  await editor.sees(/\+ new number 1\n.*▎new number 2\n.*▎.*\n.*▎new number 4\n.*╭─ lines 2-4 /);
  await expect.poll(marked).toEqual([false, false, false, false]);
});

test("gx shows a changed image before and after, and opens one in a thread", async () => {
  const [before, after] = [1, 2].map((byte) => Buffer.from([0x89, 0, byte]));
  const { editor } = await viewReview({
    base: { "a.txt": "old\n", "<b>.png": before },
    head: { "a.txt": "new\n", "<b>.png": after },
    prepare: ({ pr }) => pr.addThread({ path: "a.txt", line: 1, body: "See ![shot](http://127.0.0.1/shot.png)" }),
  });
  const opened = () => editor.lua("return record.opened");
  await editor.sees("[shot]");
  await goOn(editor, "new");
  await editor.keys("gx");
  await expect.poll(opened).toEqual(["http://127.0.0.1/shot.png"]);
  await goOn(editor, "<b>.png  gx shows the image");
  await editor.keys("gx");
  await expect.poll(opened).toHaveLength(2);
  const file = fileURLToPath((await opened())[1]);
  const page = readFileSync(file, "utf8");
  expect([...page.matchAll(/base64,([^"]+)/g)].map(([, data]) => Buffer.from(data, "base64"))).toEqual([before, after]);
  expect(page).not.toContain("<b>");
  await editor.command("FudeReviewStop");
  await expect.poll(() => existsSync(file)).toBe(false);
});
